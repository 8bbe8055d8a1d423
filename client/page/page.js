// Keeps the page in step with the event stream. Names only ever go into textContent.
"use strict";

const SHOWN_AT_FIRST = 6;
const byId = (id) => document.getElementById(id);
const runs = new Map();  // id -> {report, style, row, chosen}
let nextStyle = 0;
let glimpse = { id: null, frames: [], at: 0 };
let drawing = false;

function describe(report) {
  const parts = [report.state, `${Math.floor(100 * report.progress)}%`,
                 `${Number(report.mbit_per_s.toPrecision(3))} Mbit/s`];
  if (report.state === "running" && report.seconds_left) parts.push(`about ${Math.ceil(report.seconds_left)} s left`);
  if (report.config.sampling === "importance") parts.push("importance sampling");
  return [...parts, report.waiting, report.notice, report.id].filter(Boolean).join(" · ");
}

function redraw() {
  drawing = false;
  const newestFirst = [...runs.values()].sort((a, b) => b.report.created - a.report.created);
  newestFirst.forEach((run, rank) => {
    const { row, report } = run;
    if (byId("runs").children[rank] !== row) byId("runs").insertBefore(row, byId("runs").children[rank] ?? null);
    row.querySelector("input").checked = run.chosen ?? rank < SHOWN_AT_FIRST;
    row.querySelector(".name").textContent = report.label;
    row.querySelector("progress").value = report.progress;
    row.querySelector(".detail").textContent = describe(report);
    row.querySelector(".warnings").textContent = (report.warnings ?? []).map((text) => `Warning: ${text}.`).join("\n");
  });
  const shown = newestFirst.filter(({ row }) => row.querySelector("input").checked);
  for (const kind of ["csv", "svg"]) {
    if (shown.length) byId(kind).href = `results.${kind}?runs=${shown.map(({ report }) => report.id).join(",")}`;
    else byId(kind).removeAttribute("href");
  }
  byId("no-runs").hidden = runs.size > 0;
  drawCurves(shown);
}

function redrawSoon() {
  if (!drawing) setTimeout(redraw, 100);
  drawing = true;
}

function onRun(report) {
  if (!runs.has(report.id)) {
    const run = { style: nextStyle++, row: byId("run").content.firstElementChild.cloneNode(true) };
    run.row.style.accentColor = run.row.style.color = colourOf(run.style);
    run.row.querySelector("input").addEventListener("change", ({ target }) => {
      run.chosen = target.checked;
      redrawSoon();
    });
    runs.set(report.id, run);
  }
  runs.get(report.id).report = report;
  redrawSoon();
}

function showConnection(connected, text) {
  byId("connection").textContent = text;
  byId("connection").classList.toggle("lost", !connected);
}

function onStatus(status) {
  showConnection(status.connected, status.connected ? "Live" : `No word from the channel daemon: ${status.advice ?? "waiting"}`);
  const lines = status.workers.map((w) => `${w.role}: ${w.name} · ${w.frames_done.toLocaleString("en")} frames`);
  byId("workers").replaceChildren(...(lines.length ? lines : ["None is attached."]).map((line) =>
    Object.assign(document.createElement("li"), { textContent: line })));
  for (const [id, { row }] of runs) {
    if (status.runs.some((run) => run.id === id)) continue;
    row.remove();
    runs.delete(id);
  }
  redrawSoon();
}

// Stays with one run for as long as that run sends glimpses.
function onSignal(signal) {
  const report = runs.get(signal.id)?.report;
  if (!report || (signal.id !== glimpse.id && Date.now() - glimpse.at < 2000)) return;
  const earlier = signal.id === glimpse.id ? glimpse.frames : [];
  glimpse = { id: signal.id, frames: [...earlier, ...signal.singular_values].slice(-5000), at: Date.now() };
  drawScatter(signal.streams);
  drawSpectrum(glimpse.frames);
  const biased = report.config.sampling === "importance" ? ", drawn from the biased law" : "";
  byId("signal-note").textContent = `${report.label} at ${signal.snr_db} dB: one frame after the equaliser. ` +
    "A precoded stream carries a mixture of symbols.";
  byId("spectrum-note").textContent = `${glimpse.frames.length} sampled frames of the same run${biased}.`;
}

const events = new EventSource("events");
for (const [name, handle] of Object.entries({ run: onRun, status: onStatus, signal: onSignal })) {
  events.addEventListener(name, ({ data }) => handle(JSON.parse(data)));
}
events.onerror = () => showConnection(false, "The dashboard is not answering. Trying again…");
