// The tunnels' panel. Names only ever go into textContent.
"use strict";

const tunnels = new Map();  // id -> {style, heardAt, history}
let nextTunnelStyle = 0;

const goodputChart = makeChart("goodput", "Seconds ago", "Goodput (Mbit/s)", { beginAtZero: true });
Object.assign(goodputChart.options.scales.x, { reverse: true, min: 0, suggestedMax: 10 });
goodputChart.options.scales.snr = {
  type: "linear", position: "right", grid: { display: false }, title: { display: true, text: "SNR (dB)" },
};

function describeDirection(direction) {
  const parts = [`${direction.from} → ${direction.to}: ${direction.goodput_mbit_per_s.toFixed(2)} Mbit/s`,
                 `loss ${(100 * direction.loss).toFixed(1)}%`, `${direction.retries} retries`];
  if (direction.streams) parts.push(`MCS ${direction.mcs} on ${direction.streams} stream${direction.streams > 1 ? "s" : ""}`);
  if (direction.delay_ms !== null) parts.push(`delay ${direction.delay_ms.toFixed(1)} ms`);
  if (!direction.keeps_up) parts.push("WARNING: limited by the CPU, not by the link");
  return parts.join(" · ");
}

function linesOf({ style, history }) {
  const latest = history.at(-1);
  const line = (label, colour, valueOf, more = {}) => ({
    label, showLine: true, pointRadius: 0, borderWidth: 1.6, borderColor: colour, backgroundColor: colour, ...more,
    data: history.map((second) => ({ x: latest.seconds - second.seconds, y: valueOf(second) })),
  });
  const goodputs = latest.directions.map(({ from, to }, index) =>
    line(`${from} → ${to}`, colourOf(3 * style + index), (second) => second.directions[index].goodput_mbit_per_s));
  return [...goodputs, line("SNR", colourOf(3 * style + 2), (second) => second.snr_db, { yAxisID: "snr", borderDash: [4, 3] })];
}

function drawTunnels() {
  for (const [id, { heardAt }] of tunnels) if (Date.now() - heardAt > SILENCE_MS) tunnels.delete(id);
  document.getElementById("tunnels").hidden = tunnels.size === 0;
  document.getElementById("tunnel-list").replaceChildren(...[...tunnels.values()].map(({ history }) => {
    const { label, snr_db, directions } = history.at(-1);
    const row = makeElement("li", `${label} · SNR ${snr_db.toFixed(1)} dB`);
    row.append(...directions.map((direction) => makeElement("p", describeDirection(direction), "note")));
    return row;
  }));
  goodputChart.data.datasets = [...tunnels.values()].flatMap(linesOf);
  goodputChart.update();
}

function onTunnel(second) {
  const tunnel = tunnels.get(second.id) ?? { style: nextTunnelStyle++, history: [] };
  tunnels.set(second.id, { ...tunnel, heardAt: Date.now(), history: [...tunnel.history, second].slice(-KEPT_SECONDS) });
  drawTunnels();
}

setInterval(() => tunnels.size && drawTunnels(), SILENCE_MS);
