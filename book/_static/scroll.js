// A phone shows no scroll bar, so mark each table, formula or listing that is cut at the right.
addEventListener("load", () => {
  // A column of sentences needs room, or it wraps to a word or two a line.
  for (const cell of document.querySelectorAll("article table.table td")) {
    cell.classList.toggle("wordy", cell.textContent.length > 45);
  }
  const mark = (box) => {
    const hidden = box.scrollWidth - box.clientWidth - box.scrollLeft;
    box.classList.toggle("more-right", hidden > 4);
  };
  const boxes = ".text_html:has(table):not(:has(.rs-game)), .pst-scrollable-table-container, div.math, div.math mjx-container, pre";
  const resizes = new ResizeObserver((changes) => changes.forEach((change) => mark(change.target)));
  Promise.resolve(window.MathJax?.startup?.promise).then(() => {
    for (const box of document.querySelectorAll(`article :is(${boxes})`)) {
      resizes.observe(box);
      box.addEventListener("scroll", () => mark(box), { passive: true });
    }
  });
});
