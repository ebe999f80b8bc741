// Shows precomputed frames as the controls move. sliders/_static.py writes the markup.
(() => {
  async function unpack(root) {
    const text = root.querySelector("script").textContent;
    const bytes = Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).json();
  }

  // The same as Frame.trace makes in a kernel.
  function traced({ pool, trace }, [backdrop, marks, , scale], before) {
    const [now, old, same] = [pool[scale], pool[before[3]], before[0] === backdrop];
    const own = new Set(same ? marks.map(([id]) => id) : []);
    const gone = before[1]
      .filter(([id, , last, , leaves]) => leaves && last === before[2].length - 1 && !own.has(id))
      .map(([id]) => pool[id])
      .join("");
    if (gone && now && old && now[0] === old[0]) {
      const [x, y] = [now[1] / old[1], now[3] / old[3]];
      const terms = [x, 0, 0, y, now[2] - x * old[2], now[4] - y * old[4]];
      const matrix = terms.map((term) => Number(term.toFixed(4)).toFixed(4)).join(" ");
      const dots = gone.replace(
        /<use href="[^"]*" x="([^"]*)" y="([^"]*)"\/>/g, '<path class="dot" d="M$1 $2h.001"/>');
      return `${trace}<g class="was" clip-path="url(#axes0)"><g transform="matrix(${matrix})">${dots}</g></g>`;
    }
    return gone && same && !now ? `${trace}<g class="was">${gone}</g>` : "";
  }

  // The same as Frame.picture, without the trace and the closing tag.
  function picture({ pool }, [backdrop, marks, steps], step) {
    const reach = steps[step][1];
    const parts = [pool[backdrop].slice(0, -"</svg>".length)];
    if (reach !== null) {
      parts.push(`<clipPath id="swept"><rect width="${reach}" height="999"/></clipPath>`);
    }
    for (const [id, first, last, swept] of marks) {
      if (step < first || step > last) continue;
      parts.push(swept && reach !== null ? `<g clip-path="url(#swept)">${pool[id]}</g>` : pool[id]);
    }
    return parts.join("");
  }

  function write(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  function slide(input, position, text) {
    input.value = position;
    if (input.type !== "range") return;
    write(input.nextElementSibling, text);
    input.setAttribute("aria-valuetext", text);
  }

  async function start(explorer) {
    const data = await unpack(explorer);
    const all = (selector, root = explorer) => [...root.querySelectorAll(selector)];
    const one = (selector) => explorer.querySelector(selector);
    const [views, tabs, questions] = [".rs-view", ".rs-tab", ".rs-question"].map((name) => all(name));
    const controls = all(".rs-controls [name]");
    const [stepper, player, sampler] = [".rs-step", "[value=play]", "[value=sample]"].map(one);
    const stop = (control, settings) => JSON.parse(control.dataset.stops)[settings[control.name]];

    // Settings are positions among the stops. A drag's trace is of the setting where it began.
    let now, before, rested, view, step, along;
    let [count, asked, timer] = [1, 0, null];

    function entry(table, settings) {
      const places = { ...settings, [data.against]: along.get(table) ?? 0 };
      return table.entries[table.grid.reduce((sum, [name, size]) => sum * size + places[name], 0)];
    }

    function show() {
      const { panels, stepped, random } = data.views[view];
      const frames = panels.map((panel) => entry(panel, now));
      const at = frames.map(([, , steps]) => Math.min(step, steps.length - 1));
      const traces = panels.map((panel, p) => traced(data, frames[p], entry(panel, before)));
      all("img", views[view]).forEach((image, p) => {
        const svg = `${picture(data, frames[p], at[p])}${traces[p]}</svg>`;
        const source = "data:image/svg+xml," + encodeURIComponent(svg);
        if (image.src !== source) image.src = source;
      });
      const [pictures, caption] = views[view].children;
      const blank = ([backdrop]) => data.pool[backdrop].split("<").length === 3;
      pictures.classList.toggle("rs-message", frames.every(blank));
      write(caption, frames.map(([, , steps], p) => steps[at[p]][0]).join(" ").trim());
      views.forEach((element, i) => element.classList.toggle("rs-off", i !== view));
      tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", i === view));

      controls.forEach((control) => slide(control, now[control.name], stop(control, now)));
      const was = controls.filter(({ name }) => now[name] !== before[name]);
      const key = was.map((control) => `${control.dataset.short} = ${stop(control, before)}`);
      one(".rs-key").replaceChildren();
      if (traces.join("")) {
        write(one(".rs-key").appendChild(document.createElement("span")), `before, at ${key.join(", ")}`);
      }
      showReadings();

      sampler?.classList.toggle("rs-idle", !random);
      if (!stepper) return;
      for (const part of [player, stepper, stepper.nextElementSibling]) part.classList.toggle("rs-idle", !stepped);
      count = Math.max(...frames.map(([, , steps]) => steps.length));
      stepper.max = count - 1;
      slide(stepper, Math.max(...at), `${Math.max(...at) + 1} of ${count}`);
    }

    function showReadings() {
      const bases = data.gauges.map((gauge, g) => {
        const [[label, value, promise, basis], [, old]] = [entry(gauge, now), entry(gauge, before)];
        const texts = [label, value, promise, old === value || old === "–" ? "" : `was ${old}`];
        all(":scope > *", one(".rs-readings").children[g]).forEach((cell, i) => write(cell, texts[i]));
        return basis;
      });
      if (bases.length) write(one(".rs-basis"), [...new Set(bases)].join(" and "));
    }

    function go(settings, from = settings) {
      [now, before] = [settings, from];
      for (const panel of data.views.flatMap(({ panels }) => panels)) {
        panel.along.forEach((name, i) => now[name] !== before[name] && along.set(panel, i));
      }
      show();
    }

    function pause() {
      clearInterval(timer);
      timer = null;
      if (player) player.textContent = "Play";
    }

    // At the last step the picture stays at the end of the run, however long the next run is.
    function stepTo(position) {
      step = position >= count - 1 ? Infinity : Math.max(position, 0);
      if (step === Infinity) pause();
      show();
    }

    function play() {
      if (timer !== null) return pause();
      player.textContent = "Pause";
      timer = setInterval(() => stepTo(step + 1), Math.min(Math.max(9000 / count, 120), 1800));
      stepTo(step >= count - 1 ? 0 : step + 1);
    }

    function choose(question, chosen) {
      for (const choice of all(".rs-choice", question)) {
        choice.setAttribute("aria-pressed", choice === chosen);
        choice.classList.remove("rs-right");
      }
      question.querySelector(".rs-answer").classList.add("rs-off");
    }

    function pose(answered) {
      const question = data.questions[asked];
      const from = { ...now, ...question.before };
      pause();
      [view, step] = [question.view, answered || !question.step ? Infinity : question.step - 1];
      go((rested = answered ? { ...now, ...question.after } : from), from);
    }

    function reset() {
      pause();
      questions.forEach((question) => choose(question, null));
      [view, step, along] = [0, Infinity, new Map()];
      go((rested = data.start));
    }

    const on = (element, event, action) => element?.addEventListener(event, action);
    for (const control of controls) {
      on(control, "input", () => go({ ...now, [control.name]: Number(control.value) }, rested));
      on(control, "change", () => (rested = now));
    }
    tabs.forEach((tab, i) => on(tab, "click", () => (pause(), (view = i), show())));
    on(one("[value=reset]"), "click", reset);
    on(player, "click", play);
    on(stepper, "input", () => (pause(), stepTo(stepper.valueAsNumber)));
    on(sampler, "click", () => {
      const [, samples] = data.views[view].panels.flatMap((p) => p.grid).find(([name]) => name === "seed");
      go((rested = { ...now, seed: (now.seed + 1) % samples }));
    });
    for (const question of questions) {
      all(".rs-choice", question).forEach((choice) => on(choice, "click", () => choose(question, choice)));
      on(question.querySelector(".rs-show"), "click", () => {
        const [right, chosen, answer] = ["[data-right]", "[aria-pressed=true]", ".rs-answer"]
          .map((selector) => question.querySelector(selector));
        right.classList.add("rs-right");
        write(answer.firstChild, !chosen ? "" : chosen === right ? "Right." : "Not so.");
        answer.classList.remove("rs-off");
        pose(true);
      });
      for (const arrow of all(".rs-heading button", question)) {
        on(arrow, "click", () => {
          asked = (asked + Number(arrow.value) + questions.length) % questions.length;
          questions.forEach((other, i) => other.classList.toggle("rs-off", i !== asked));
          choose(questions[asked], null);
          questions[asked].querySelector(`button[value="${arrow.value}"]`).focus({ preventScroll: true });
          pose(false);
        });
      }
    }
    // Sphinx turns the page on the left and right arrows.
    on(explorer, "keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
    reset();
    all(":disabled").forEach((control) => (control.disabled = false));
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".rs-explorer").forEach(start);
  });
})();
