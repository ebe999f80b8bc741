// Sends a file through a hidden text box in pieces, because Jupyter drops a message over 10 MB.
async (input, limit) => {
  const [file, piece] = [input.files[0], 1e6];
  const box = input.closest(".rs-upload").querySelector("textarea");
  const size = !file || file.size > limit ? 0 : file.size;
  input.disabled = true;
  for (let start = 0; file && (start === 0 || start < size); start += piece) {
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([file.slice(start, Math.min(start + piece, size))]));
    await new Promise((done) => (reader.onloadend = done));
    box.value = JSON.stringify([file.name, file.size, start, reader.result?.split(",")[1] ?? ""]);
    box.dispatchEvent(new Event("input", { bubbles: true }));
    // The kernel empties the box when it is ready for more. It may be busy, or gone.
    for (let waits = 0; box.value && waits < 3000; waits++) await new Promise((done) => setTimeout(done, 20));
    if (box.value) break;
  }
  input.value = "";
  input.disabled = false;
}
