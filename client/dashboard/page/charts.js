// The charts. Each is a function that redraws it from new data.
"use strict";

const COLOURS = ["#0072b2", "#d55e00", "#007f5f", "#000000", "#b0528a", "#a87400", "#5b4fa8", "#777777"];
const MARKERS = ["circle", "rect", "triangle", "rectRot", "crossRot"];
const colourOf = (index) => COLOURS[index % COLOURS.length];
const isLowerBound = (point) => Boolean(point.importance?.dominated);
const makeElement = (name, textContent, className = "") => Object.assign(document.createElement(name), { textContent, className });

// A tunnel or a network is drawn for so many of its reports, and is forgotten after such a silence.
const KEPT_SECONDS = 120;
const SILENCE_MS = 5000;

function makeChart(id, xTitle, yTitle, y = {}, plugins = []) {
  const axis = (text) => ({ type: "linear", title: { display: true, text } });
  return new Chart(id, {
    type: "scatter",
    plugins,
    options: {
      animation: false,
      maintainAspectRatio: false,
      plugins: { legend: { labels: { usePointStyle: true, boxWidth: 8 } } },
      scales: { x: axis(xTitle), y: { ...axis(yTitle), ...y } },
    },
  });
}

// Chart.js has no error bars of its own.
const intervals = {
  id: "intervals",
  beforeDatasetsDraw(chart) {
    const { ctx, data, scales, chartArea } = chart;
    const yOf = (value) => Math.min(scales.y.getPixelForValue(Math.max(value, 1e-300)), chartArea.bottom);
    const stroke = (path) => ctx.stroke(new Path2D(path));
    ctx.save();
    ctx.lineWidth = 1.2;
    for (const set of data.datasets.filter((_, index) => chart.isDatasetVisible(index))) {
      ctx.strokeStyle = set.borderColor;
      if (set.target) {
        const [x, y] = [scales.x.getPixelForValue(set.target.x), yOf(set.target.rate)];
        ctx.setLineDash([5, 4]);
        stroke(set.target.x === null ? `M${chartArea.left} ${y}H${chartArea.right}` : `M${chartArea.left} ${y}H${x}V${chartArea.bottom}`);
        ctx.setLineDash([]);
      }
      for (const { x: decibels, low, high, point } of set.id ? set.data : []) {
        const [x, top, bottom] = [scales.x.getPixelForValue(decibels), yOf(high), yOf(low)];
        if (point.is_bound && set.isRate) stroke(`M${x - 4} ${top}h8m-4 0v16m-4-6 4 6 4-6`);
        else if (isLowerBound(point) && set.isRate) stroke(`M${x - 4} ${bottom}h8m-4 0v-16m-4 6 4-6 4 6`);
        else stroke(`M${x - 3} ${top}h6m-3 0V${bottom}m-3 0h6`);
      }
    }
    ctx.restore();
  },
};

const RATE_SCALE = {
  type: "logarithmic",
  max: 1,
  afterBuildTicks(scale) {
    scale.ticks = [];
    for (let power = Math.round(Math.log10(scale.min)); power <= 0; power++) scale.ticks.push({ value: 10 ** power });
  },
  ticks: { callback: (value) => value.toExponential(0) },
};
const THROUGHPUT_SCALE = { type: "linear", min: 0, title: { display: true, text: "Throughput (bit/s/Hz)" } };

const berChart = makeChart("ber", "SNR (dB)", "BER", RATE_SCALE, [intervals]);
Object.assign(berChart.options.plugins.legend, { position: "bottom", align: "start", onClick: null });
berChart.options.plugins.tooltip.callbacks.label = ({ dataset, raw }) => [dataset.label, ...(raw.point ? describePoint(raw.point) : [])];

const AXES = { snr: "SNR (dB)", ebn0: "Eb/N0 (dB)" };

function describePoint(point) {
  const whole = (count) => count.toLocaleString("en");
  const rate = (key) => {
    const [value, low, high] = ["", "_low", "_high"].map((end) => point[key + end].toExponential(2));
    const text = point.is_bound ? `below ${high}` : isLowerBound(point) ? `at least ${low}` : `${value} (${low} to ${high})`;
    return `${key.toUpperCase()} ${text}`;
  };
  const errors = point.importance ? `${point.importance.effective_events.toFixed(1)} effective events`
    : `${whole(point.frame_errors)} failed, ${whole(point.bit_errors)} bit errors`;
  const ebn0 = point.ebn0_db === null ? "" : `, Eb/N0 ${point.ebn0_db.toFixed(2)} dB`;
  const lines = [`SNR ${point.snr_db.toFixed(2)} dB${ebn0}`, `${whole(point.frames)} frames, ${errors}`];
  if (!point.mcs_counts) return [...lines, rate("ber"), rate("fer")];
  return [...lines, `${point.throughput.toFixed(2)} bit/s/Hz`, `first BLER ${point.first_bler?.toFixed(3)}`,
          `mean MCS ${point.mean_mcs?.toFixed(1)}, on ${point.mean_streams?.toFixed(2)} streams`];
}

// One line for each channel whose capacity some run has. Only the samples that carry data count.
function capacityLines(runs) {
  const lines = new Map();
  for (const { report } of runs.filter(({ report }) => report.limits)) {
    const share = report.peak_throughput / report.spectral_efficiency;
    const label = `ergodic capacity of ${report.limits.channel}, water-filling, with data in ${(100 * share).toFixed(0)}% of the samples`;
    const points = report.points.map((point) => ({ x: point.snr_db, y: share * point.capacity_waterfilling }));
    lines.set(label, [...lines.get(label) ?? [], ...points]);
  }
  return [...lines].map(([label, points]) => ({
    label, data: points.sort((a, b) => a.x - b.x),
    showLine: true, pointRadius: 0, pointStyle: "line", borderWidth: 2.5, borderColor: "#999999",
  }));
}

// `rate` is "ber", "fer" or "throughput", and `axis` a key of AXES.
function drawCurves(runs, rate, axis) {
  const xOf = (point) => point[`${axis}_db`];
  const isRate = rate !== "throughput";
  const curves = runs.map(({ report, style }) => ({
    id: curveId(report),
    isRate,
    target: report.target?.metric === rate ? { rate: report.target.rate, x: report.target[`${axis}_db`] } : null,
    label: report.label,
    showLine: true,
    borderWidth: 1.6,
    borderColor: colourOf(style),
    backgroundColor: colourOf(style),
    pointStyle: MARKERS[style % MARKERS.length],
    pointRadius: 4,
    clip: false,
    data: report.points.filter((point) => point.frames > 0 && xOf(point) !== null).sort((a, b) => a.snr_db - b.snr_db)
      .map((point) => ({ x: xOf(point), y: isRate && (point.is_bound || isLowerBound(point)) ? null : point[rate],
                         low: point[`${rate}_low`], high: point[`${rate}_high`], point })),
  }));
  berChart.data.datasets = [...curves, ...(isRate || axis !== "snr" ? [] : capacityLines(runs))];
  const lows = curves.flatMap((set) => set.data.map(({ y, low, high }) => (y ?? (low || high)) / 3));
  const snrs = runs.flatMap(({ report }) => report.points.map(xOf)).filter((snr) => snr !== null);
  const least = 10 ** Math.floor(Math.log10(Math.min(1e-2, ...lows)));
  const { scales } = berChart.options;
  scales.y = isRate ? { ...RATE_SCALE, min: least, title: { display: true, text: rate.toUpperCase() } } : { ...THROUGHPUT_SCALE };
  scales.x.title.text = AXES[axis];
  scales.x.suggestedMin = snrs.length ? Math.min(...snrs) : 0;
  scales.x.suggestedMax = snrs.length ? Math.max(...snrs) : 30;
  berChart.update();
}

const scatterChart = makeChart("scatter", "In phase", "Quadrature", { ticks: { includeBounds: false } });
scatterChart.options.scales.x.ticks.includeBounds = false;

function drawScatter(streams) {
  scatterChart.data.datasets = streams.map((parts, stream) => ({
    label: `stream ${stream + 1}`,
    backgroundColor: colourOf(stream) + "b0",
    borderWidth: 0,
    pointRadius: 2,
    data: Array.from({ length: parts.length / 2 }, (_, i) => ({ x: parts[2 * i], y: parts[2 * i + 1] })),
  }));
  // The axes reach just past the points, but for a few strays of a weak stream, and have one scale.
  const sizes = streams.flat().map(Math.abs).sort((a, b) => a - b);
  const reach = Math.ceil(1.15 * (sizes[Math.floor(0.98 * sizes.length)] || 1) * 4) / 4;
  const { width, height } = scatterChart.chartArea;
  const { x, y } = scatterChart.options.scales;
  const perPixel = reach / Math.min(width, height);
  Object.assign(x, { min: -perPixel * width, max: perPixel * width });
  Object.assign(y, { min: -perPixel * height, max: perPixel * height });
  scatterChart.update();
}

const spectrumChart = makeChart("spectrum", "Singular value", "Share of frames", { min: 0 });

function drawSpectrum(frames) {
  const bins = 40;
  const width = (frames.reduce((most, values) => Math.max(most, values[0]), 0) * 1.05 || 1) / bins;
  spectrumChart.data.datasets = frames[0].map((_, rank) => {
    const data = Array.from({ length: bins }, (_, bin) => ({ x: (bin + 0.5) * width, y: 0 }));
    for (const values of frames) data[Math.floor(values[rank] / width)].y += 1 / frames.length;
    const colour = colourOf(rank);
    return { label: `λ${rank + 1}`, data, showLine: true, stepped: "middle", pointRadius: 0, borderWidth: 1.6,
             fill: true, borderColor: colour, backgroundColor: colour + "30" };
  });
  spectrumChart.update();
}

const gainChart = makeChart("gains", "Subcarrier", "Gain (dB)", { suggestedMin: -15, suggestedMax: 10 });
gainChart.options.scales.x.bounds = "data";

function drawGains(subcarriers, streams) {
  gainChart.data.datasets = streams.map((gains, stream) => ({
    label: `stream ${stream + 1}`,
    showLine: true,
    pointRadius: 0,
    borderWidth: 1.6,
    borderColor: colourOf(stream),
    backgroundColor: colourOf(stream),
    data: gains.map((gain, i) => ({ x: subcarriers[i], y: gain > 0 ? 20 * Math.log10(gain) : null })),
  }));
  gainChart.update();
}
