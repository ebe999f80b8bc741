// Plays the analyst's game over stored replications. game/_page.py writes the markup.
// The arithmetic and the wording follow game/_rules.py, _standings.py and _parts.py, and the
// browser tests hold the two games to the same text.
(() => {
  const sum = (values) => values.reduce((total, x) => total + x, 0);
  const rounded = (x, figures) => Number(x.toPrecision(figures));
  const place = (x) => Number(x.toExponential().split("e")[1]);

  function decimal(x, places, useGrouping = true) {
    const style = { minimumFractionDigits: places, maximumFractionDigits: places, useGrouping };
    return new Intl.NumberFormat("en", { ...style, roundingMode: "halfEven", signDisplay: "negative" }).format(x);
  }

  // As Python writes a float: its exact binary value, with a tie rounded to the even digit.
  const fixed = (x, places) => (Number.isFinite(x) ? decimal(x.toFixed(100), places) : "inf");

  function duration(hours) {
    for (const [unit, size, least] of [["days", 24, 3], ["hours", 1, 1.5], ["minutes", 1 / 60, 1.5]]) {
      if (hours >= least * size) return `${fixed(hours / size, 1)} ${unit}`;
    }
    const seconds = hours * 3600;
    return `${Number(fixed(seconds, Math.min(Math.max(1 - place(seconds), 0), 20)))} seconds`;
  }

  function unpack(text) {
    const view = new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
    return Array.from({ length: view.byteLength / 8 }, (_, j) => view.getFloat64(8 * j, true));
  }

  function batchMeans(outputs, start, b, m) {
    return Array.from({ length: b }, (_, j) => {
      const batch = outputs.slice(start + j * m, start + (j + 1) * m);
      return batch[0] + sum(batch.map((x) => x - batch[0])) / m;
    });
  }

  // Each batch mean is weighted by its size, since its variance is σ²/m.
  function pool(runs) {
    const origin = runs[0].means[0];
    const batches = runs.flatMap(({ m, means }) => means.map((x) => [m, x - origin]));
    const n = sum(batches.map(([m]) => m));
    const centre = sum(batches.map(([m, x]) => m * x)) / n;
    const squares = sum(batches.map(([m, x]) => m * (x - centre) ** 2));
    return { n, mean: origin + centre, se: Math.sqrt(squares / n / (batches.length - 1)) };
  }

  function mark([low, high], kind, start, end = start, text = "") {
    if (kind === "dot" && (start < low || start > high)) kind = start < low ? "below" : "above";
    const [from, to] = [Math.min(start, end), Math.max(start, end)].map((x) =>
      Math.min(Math.max((100 * (x - low)) / (high - low), -5), 105).toFixed(2),
    );
    return `<i class="rs-game-${kind}" style="--from:${from}%;--to:${to}%">${text}</i>`;
  }

  function draw(board, rules, sample, systems, choice) {
    const pooled = systems.map(({ runs }) => (runs.length ? pool(runs) : null));
    const known = pooled.filter(Boolean);
    const leader = known.reduce((top, p) => (rules.sign * (p.mean - top.mean) > 0 ? p : top), known[0]);
    const at = (...args) => mark(rules.limits, ...args);
    const bar = (kind, { mean, se }, text) => at(kind, mean - 2 * se, mean + 2 * se, text);
    const [trueBand, truths] = choice >= 0 ? sample.revealed : ["", []];
    const edges = leader && [leader.mean, leader.mean - rules.sign * rules.delta];
    const band = leader ? at("band", ...edges) + at("heading", ...edges, "within δ of the leader") : "";
    board.querySelector(".rs-game-zone").innerHTML = trueBand || band;

    board.querySelectorAll(".rs-game-track").forEach((track, i) => {
      const [own, { runs }] = [pooled[i], systems[i]];
      let marks = runs.length > 1 ? bar("trace", pool(runs.slice(0, -1)), "<small>before</small>") : "";
      if (own) {
        const [mean, se] = [own.mean, own.se].map((x) => fixed(rounded(x, 13), rules.decimals));
        const gap = Math.abs(leader.mean - own.mean);
        const behind = fixed(rounded(gap && gap / Math.hypot(leader.se, own.se), 6), 1);
        const standing = own === leader ? "leads" : `${behind} s.e. behind`;
        const label = `${mean} (s.e. ${se}), n = ${fixed(own.n, 0)}, ${standing}`;
        marks += bar("bar", own) + at("dot", own.mean) + at("label", own.mean, own.mean, label);
      }
      track.innerHTML = marks + (truths[i] ?? "");
      const chosen = choice >= 0 ? i === choice : own === leader;
      const look = sample.results[choice] === "wrong" ? "wrong" : "chosen";
      track.parentElement.dataset.look = chosen ? look : "";
    });
  }

  function start(root, index) {
    const board = root.querySelector(".rs-game-board");
    if (!board) return;
    const stored = root.querySelector("script").textContent;
    const rules = JSON.parse(stored);
    const { b, m, sure, run, winner, declare, again, restart } = board.elements;
    const ticks = [...board.querySelectorAll("[name=system]")];
    const part = (name) => board.querySelector(`.rs-game-${name}`);
    const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    const cost = (replications) => (replications * rules.secondsEach) / 3600;
    const left = () => duration(Math.max(rules.hours - cost(spent), 0));
    const ticked = () => ticks.flatMap((tick, i) => (tick.checked ? [i] : []));
    const wanted = () => ticked().length * b.valueAsNumber * m.valueAsNumber;
    const refuse = (why) => (part("refusal").textContent = `Not done: ${why}.`);
    const hint = part("verdict").textContent;

    // All that a reload must keep. The key changes with the game, so old moves never meet new rules.
    const digest = [...stored].reduce((hash, c) => (Math.imul(hash, 31) + c.charCodeAt(0)) | 0, 0);
    const key = `rs-game ${location.pathname} ${index} ${digest}`;
    const fresh = (position, record) => ({ position, record, moves: [], choice: -1, sure: "" });
    let state = fresh(0, []), spent;
    try {
      state = JSON.parse(sessionStorage.getItem(key)) ?? state;
    } catch {} // where storage is forbidden, the game lasts as long as the page

    function fault() {
      if (!ticked().length) return "tick at least one system";
      for (const { name, valueAsNumber } of [m, b]) {
        if (!Number.isInteger(valueAsNumber)) return `${name} must be a whole number`;
      }
      if (m.valueAsNumber < 1) return `m must be at least 1, not ${m.valueAsNumber}`;
      if (b.valueAsNumber < 2) return "b must be at least 2: one batch gives no standard error";
    }

    function quote() {
      const priced = state.choice < 0 && !fault() && Number.isFinite(cost(wanted()));
      const price = priced ? `This would take ${duration(cost(wanted()))}. ` : "";
      part("price").textContent = `${price}You have ${left()} left.`;
      part("refusal").textContent = "";
    }

    function showRecord(sample) {
      const results = state.record.map((row) => row.at(-1)).filter(Boolean);
      const good = results.filter((result) => result !== "wrong").length;
      part("score").textContent = results.length ? `Record: ${good} of ${results.length} good` : "Record";
      part("seed").textContent = `Game ${state.position + 1} of ${rules.samples.length}, seed ${sample.seed}`;
      const lines = state.record.map((row) => {
        const line = document.createElement("tr");
        line.dataset.result = row.at(-1);
        line.append(...row.map((cell) => element("td", cell)));
        return line;
      });
      board.querySelector("tbody").replaceChildren(...lines.reverse());
    }

    function show() {
      const { position, moves, choice } = state;
      const sample = rules.samples[position];
      const systems = sample.outputs.map((text) => ({ outputs: unpack(text), used: 0, runs: [] }));
      for (const [i, count, size] of moves) {
        systems[i].runs.push({ m: size, means: batchMeans(systems[i].outputs, systems[i].used, count, size) });
        systems[i].used += count * size;
      }
      spent = sum(systems.map(({ used }) => used));
      const over = choice >= 0;
      for (const control of [...ticks, ...sure, b, m, run, winner]) control.disabled = over;
      declare.setAttribute("aria-disabled", over); // it keeps the focus, and does nothing more
      if (over) [winner.selectedIndex, sure.value] = [choice + 1, state.sure];
      const verdict = over ? [sample.verdicts[choice], sample.epilogue] : [hint];
      part("verdict").replaceChildren(...verdict.map((text) => element("p", text)));
      part("clock").querySelector("b").textContent = duration(cost(spent));
      part("clock").querySelector("progress").value = spent;
      draw(board, rules, sample, systems, choice);
      showRecord(sample);
      quote();
      try {
        sessionStorage.setItem(key, JSON.stringify(state));
      } catch {}
    }

    function begin(position, record) {
      state = fresh(position, record);
      board.reset();
      show();
    }

    board.addEventListener("submit", (event) => {
      event.preventDefault();
      if (fault()) return refuse(fault());
      if (spent + wanted() > rules.replications) {
        return refuse(`that would take ${duration(cost(wanted()))}, and you have ${left()} left`);
      }
      state.moves.push(...ticked().map((i) => [i, b.valueAsNumber, m.valueAsNumber]));
      show();
    });
    declare.addEventListener("click", () => {
      if (state.choice >= 0) return;
      if (!winner.value) return refuse("choose a winner first");
      Object.assign(state, { choice: winner.selectedIndex - 1, sure: sure.value });
      const [number, result] = [state.position + 1, rules.samples[state.position].results[state.choice]];
      // A game whose answer has been seen does not count again.
      if (!state.record.some(([played]) => played === number)) {
        state.record.push([number, winner.value, sure.value, duration(cost(spent)), result]);
      }
      show();
    });
    again.addEventListener("click", () => begin((state.position + 1) % rules.samples.length, state.record));
    restart.addEventListener("click", () => begin(0, []));
    board.addEventListener("input", quote);
    board.addEventListener("keydown", (event) => {
      // Sphinx turns the page on the left and right arrows.
      if (event.key.startsWith("Arrow")) event.stopPropagation();
      // Enter on a level of sureness would otherwise spend time on a run.
      if (event.key === "Enter" && event.target.matches("[name=sure], [name=winner]")) event.preventDefault();
    });

    show();
    board.hidden = false;
    root.classList.add("rs-game-playing");
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".rs-game").forEach(start);
  });
})();
