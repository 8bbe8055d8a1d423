// Keeps the page in step with the event stream. Names only ever go into textContent.
"use strict";

const SHOWN_AT_FIRST = 6;
const byId = (id) => document.getElementById(id);
const runs = new Map();  // curveId -> {report, style, row, chosen, and once it has sent one: signal, spectra}
let nextStyle = 0;
let clicked = null;  // {id, snr} of the point whose counts are shown
let isWatchChosen = false;
let isRateChosen = false;
let drawing = false;

// The steps of a search for a target are runs of their own, but one curve.
const curveId = (report) => report.search_id ?? report.id;

function describeTarget({ metric, rate, state, snr_db, snr_low, snr_high }) {
  const goal =
    metric === "throughput_share"
      ? `target throughput ${(100 * rate).toFixed(0)}%`
      : `target ${metric.toUpperCase()} ${rate.toExponential()}`;
  const where = snr_db === null ? "" : ` at ${snr_db.toFixed(2)} dB (${snr_low.toFixed(2)} to ${snr_high.toFixed(2)})`;
  return [state === "unfinished" ? "searching" : state, goal + where];
}

function duration(seconds) {
  const [size, unit] = seconds < 120 ? [1, "s"] : seconds < 7200 ? [60, "min"] : [3600, "h"];
  return `${Math.ceil(seconds / size)} ${unit}`;
}

function describe(report) {
  const parts = report.target ? describeTarget(report.target) : [report.state, `${Math.floor(100 * report.progress)}%`];
  if (report.target && ["stopped", "failed"].includes(report.state)) parts[0] = report.state;
  parts.push(`${Number(report.mbit_per_s.toPrecision(3))} Mbit/s`);
  if (report.state === "running" && report.seconds_left && !report.target) parts.push(`about ${duration(report.seconds_left)} left`);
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
  const ids = shown.map(({ report }) => report.id).join(",");
  if (!isRateChosen) byId("rate").value = shown[0]?.report.config.adapt ? "throughput" : "ber";
  const [rate, axis] = [byId("rate").value, byId("axis").value];
  for (const kind of ["csv", "svg"]) {
    if (shown.length) byId(kind).href = `results.${kind}?runs=${ids}&y=${rate}&x=${axis}`;
    else byId(kind).removeAttribute("href");
  }
  byId("no-runs").hidden = runs.size > 0;
  drawCurves(shown, rate, axis);
  const report = runs.get(clicked?.id)?.report;
  const point = report?.points.find(({ snr_db, frames }) => snr_db === clicked.snr && frames);
  if (point) byId("point").textContent = `${report.label}: ${describePoint(point).join(" · ")}`;
}

function redrawSoon() {
  if (!drawing) setTimeout(redraw, 100);
  drawing = true;
}

function onRun(step) {
  const [id, report] = [curveId(step), { ...step, ...step.search }];
  if (runs.get(id)?.report.created > report.created) return;
  if (!runs.has(id)) {
    const run = { style: nextStyle++, row: byId("run").content.firstElementChild.cloneNode(true) };
    run.row.style.accentColor = run.row.style.color = colourOf(run.style);
    run.row.querySelector("input").addEventListener("change", ({ target }) => {
      run.chosen = target.checked;
      redrawSoon();
    });
    runs.set(id, run);
  }
  runs.get(id).report = report;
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
  for (const [id, { row, option }] of runs) {
    if (status.runs.some((run) => curveId(run) === id)) continue;
    row.remove();
    option?.remove();
    runs.delete(id);
  }
  redrawSoon();
}

const watchedRun = () => runs.get(byId("watched").value);

function drawSignal() {
  const { report, signal, spectra } = watchedRun();
  drawScatter(signal.streams);
  drawSpectrum(spectra);
  byId("subcarriers").hidden = !signal.gains;
  if (signal.gains) drawGains(signal.subcarriers, signal.gains);
  const biased = report.config.sampling === "importance" ? ", drawn from the biased distribution" : "";
  byId("signal-note").textContent = `At ${signal.snr_db} dB: one frame after the equaliser. ` +
    "A precoded stream carries a mixture of symbols.";
  byId("spectrum-note").textContent = `${spectra.length} sampled frames of ${report.label}${biased}.`;
}

// Until the user chooses, the panels stay with one run for as long as that run goes on.
function onSignal(signal) {
  const run = [...runs.values()].find(({ report }) => report.id === signal.id);
  if (!run) return;
  const id = curveId(run.report);
  run.option ??= byId("watched").appendChild(new Option(run.report.label, id));
  run.spectra = [...run.spectra ?? [], ...signal.singular_values].slice(-5000);
  Object.assign(run, { signal, signalAt: Date.now() });
  if (!isWatchChosen && watchedRun().report.state !== "running") byId("watched").value = id;
  if (run === watchedRun()) drawSignal();
}

byId("watched").addEventListener("change", () => {
  isWatchChosen = true;
  drawSignal();
});
byId("rate").addEventListener("change", () => (isRateChosen = true));
for (const id of ["rate", "axis"]) byId(id).addEventListener("change", redrawSoon);
berChart.options.onClick = (_, [element]) => {
  if (!element) return;
  const set = berChart.data.datasets[element.datasetIndex];
  if (!set.id) return;  // the capacity has no counts
  clicked = { id: set.id, snr: set.data[element.index].point.snr_db };
  redrawSoon();
};

const events = new EventSource("events");
for (const [name, handle] of Object.entries({ run: onRun, status: onStatus, signal: onSignal, tunnel: onTunnel, network: onNetwork })) {
  events.addEventListener(name, ({ data }) => handle(JSON.parse(data)));
}
events.onerror = () => showConnection(false, "The dashboard is not answering. Trying again…");
