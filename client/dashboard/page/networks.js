// The panel of `beamlink fade`'s networks. Names only ever go into textContent.
"use strict";

const networks = new Map();  // id -> {heardAt, history}

const linkChart = makeChart("link-snr", "Emulated time (s)", "SNR (dB)");

const nameOfLink = ({ from, to }) => `${from} → ${to}`;

function describeLink(link) {
  const level = link.power_db === null ? "silent" : `power ${link.power_db.toFixed(1)} dB`;
  const snr = link.snr_db === null ? [] : [`SNR ${link.snr_db.toFixed(1)} dB`];
  return [`${nameOfLink(link)}: ${level}`, ...snr, `gain ${link.gain_db.toFixed(1)} dB`,
          `delay ${(1e6 * link.delay_seconds).toFixed(1)} µs`, `shift ${link.frequency_shift_hz.toFixed(0)} Hz`,
          `Doppler ${link.doppler_hz.toFixed(1)} Hz`].join(" · ");
}

function describeClock({ seconds, speed, holder, radios }) {
  const absent = radios.filter((radio) => !radio.present).map((radio) => `${radio.name} is not there`);
  return [`${seconds.toFixed(1)} s, at ${speed.toFixed(2)} times real time`,
          ...(holder ? [`${holder} holds the clock`] : []), ...absent].join(" · ");
}

function snrLinesOf({ history }) {
  return history.at(-1).links.map((link, index) => ({
    label: nameOfLink(link), showLine: true, pointRadius: 2, borderWidth: 1.6,
    data: history.map((report) => ({ x: report.seconds, y: report.links[index].snr_db })),
  }));
}

function drawNetworks() {
  for (const [id, { heardAt }] of networks) if (Date.now() - heardAt > SILENCE_MS) networks.delete(id);
  document.getElementById("networks").hidden = networks.size === 0;
  document.getElementById("network-list").replaceChildren(...[...networks.values()].map(({ history }) => {
    const row = makeElement("li", describeClock(history.at(-1)));
    row.append(...history.at(-1).links.map((link) => makeElement("p", describeLink(link), "note")));
    return row;
  }));
  linkChart.data.datasets = [...networks.values()].flatMap(snrLinesOf).map((line, index) =>
    ({ ...line, borderColor: colourOf(index), backgroundColor: colourOf(index) }));
  linkChart.update();
}

function onNetwork(report) {
  const history = [...(networks.get(report.id)?.history ?? []), report].slice(-KEPT_SECONDS);
  networks.set(report.id, { heardAt: Date.now(), history });
  drawNetworks();
}

setInterval(() => networks.size && drawNetworks(), SILENCE_MS);
