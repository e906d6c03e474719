// Paints a Gantt chart. The cost of a frame follows the lanes in sight, not
// the size of the schedule.

// A bar is an array: these fields, then its lots.
const START = 0, END = 1, KIND = 2, DETAIL = 3, LOTS = 4;

const LANE_HEIGHT = 19, AXIS_HEIGHT = 24, RIGHT_MARGIN = 10;
const INK = "#1b2733", MUTED = "#566472", LINE = "#dde3e9", WASH = "#f4f7fa", DIMMED = "#dfe4e9";
const FONT = '12px "Segoe UI", "Helvetica Neue", "Liberation Sans", Arial, sans-serif';
// Paul Tol's muted scheme, which is safe for colour-blind readers.
const LOT_COLOURS = ["#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#882255", "#aa4499"];

function inkOn(colour) {
  const [r, g, b] = [1, 3, 5].map(i => parseInt(colour.slice(i, i + 2), 16));
  return 0.3 * r + 0.59 * g + 0.11 * b > 135 ? INK : "#fff";
}

// sizeCanvas matches a canvas to the screen's pixels and clears it.
function sizeCanvas(canvas, width, height) {
  const ratio = Math.max(2, window.devicePixelRatio); // at least 2, for print
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return pen;
}

// barsBetween yields a lane's bars that touch a span of time.
function* barsBetween(lane, from, to) {
  let low = 0, high = lane.bars.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lane.reach[middle] < from) low = middle + 1;
    else high = middle;
  }
  for (let i = low; i < lane.bars.length && lane.bars[i][START] <= to; i++) {
    if (lane.bars[i][END] >= from) yield lane.bars[i];
  }
}

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find(multiple => multiple * power >= rough);
}

function paintGantt(g) {
  const pen = sizeCanvas(g.canvas, g.width, g.height);
  const first = Math.floor(g.scroller.scrollTop / LANE_HEIGHT);
  const inSight = g.shown.slice(first, first + Math.ceil(g.height / LANE_HEIGHT));
  inSight.forEach((lane, i) => paintLaneName(g, pen, lane, g.laneTop(first + i)));
  const ticks = ticksOf(g);
  pen.fillStyle = LINE;
  for (const tick of ticks) pen.fillRect(Math.round(g.x(tick)), g.head, 1, g.height);

  pen.save();
  pen.beginPath();
  pen.rect(g.left, 0, g.width - g.left - RIGHT_MARGIN, g.height);
  pen.clip();
  inSight.forEach((lane, i) => paintBars(g, pen, lane, g.laneTop(first + i)));
  paintPath(g, pen);
  pen.restore();
  paintHead(g, pen, ticks);
  paintOverview(g);
}

function ticksOf(g) {
  const step = roundStep((g.to - g.from) / Math.max(2, (g.width - g.left) / 90));
  const ticks = [];
  for (let n = Math.ceil(g.from / step); n * step <= g.to; n++) ticks.push(Number((n * step).toPrecision(12)));
  return ticks;
}

function paintLaneName(g, pen, lane, top) {
  if (lane.striped) {
    pen.fillStyle = WASH;
    pen.fillRect(0, top, g.width, LANE_HEIGHT);
  }
  pen.fillStyle = INK;
  pen.fillText(lane.name, 6, top + LANE_HEIGHT / 2 + 1, g.left - 12);
}

function paintBars(g, pen, lane, top) {
  const stops = [];
  let painted = -Infinity; // bars within a pixel that is already painted are skipped
  for (const bar of barsBetween(lane, g.from, g.to)) {
    if (g.isStop(bar) || g.isFound(bar)) stops.push(bar);
    else if (g.x(bar[END]) > painted) painted = Math.ceil(paintBar(g, pen, bar, top));
  }
  for (const bar of stops) paintBar(g, pen, bar, top);
}

function paintBar(g, pen, bar, top) {
  const left = Math.max(g.x(bar[START]), g.left - 2), right = Math.min(g.x(bar[END]), g.width);
  const width = Math.max(right - left - (right - left > 4 ? 1 : 0), g.isFound(bar) ? 2 : 1);
  const colour = g.colourOf(bar);
  pen.fillStyle = colour;
  if (g.isStop(bar)) {
    // A stop is a little lower, so that the work it interrupts shows above it.
    pen.fillRect(left, top + 4, width, LANE_HEIGHT - 6);
    return right;
  }
  pen.fillRect(left, top + 2, width, LANE_HEIGHT - 4);
  if (width > 16 && bar.length > LOTS) {
    const others = bar.length - LOTS - 1;
    const lot = bar.slice(LOTS).find(n => g.found?.has(n)) ?? bar[LOTS];
    const label = g.data.lots[lot] + (others ? ` +${others}` : "");
    if (pen.measureText(label).width + 6 < width) {
      pen.fillStyle = colour === DIMMED ? MUTED : inkOn(colour);
      pen.fillText(label, left + 3, top + LANE_HEIGHT / 2 + 1);
    }
  }
  return right;
}

// paintPath joins the activities of the one lot found.
function paintPath(g, pen) {
  const middle = stop => g.laneTop(stop.row) + LANE_HEIGHT / 2;
  pen.strokeStyle = INK;
  pen.setLineDash([3, 3]);
  pen.beginPath();
  for (let i = 1; i < g.path.length; i++) {
    const from = g.path[i - 1], to = g.path[i];
    if (to.bar[START] < g.from || from.bar[END] > g.to) continue;
    pen.moveTo(g.x(from.bar[END]), middle(from));
    pen.lineTo(g.x(to.bar[START]), middle(to));
  }
  pen.stroke();
}

function paintHead(g, pen, ticks) {
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, g.width, g.head);
  pen.fillStyle = MUTED;
  pen.fillText(`Time (${g.data.unit})`, 6, AXIS_HEIGHT / 2);
  pen.fillRect(0, g.head - 1, g.width, 1);
  if (g.data.misses.length) pen.fillText("Misses and scrap", 6, AXIS_HEIGHT + LANE_HEIGHT / 2);
  pen.textAlign = "center";
  for (const tick of ticks) {
    if (g.x(tick) + pen.measureText(tick).width / 2 < g.width) pen.fillText(tick, g.x(tick), AXIS_HEIGHT / 2);
  }
  pen.fillStyle = INK;
  const places = new Set(g.misses().filter(miss => miss.at >= g.from && miss.at <= g.to).map(miss => Math.round(g.x(miss.at))));
  const radius = places.size > g.width / 15 ? 1 : 5; // a crowd of markers would be one black bar
  for (const x of places) {
    pen.beginPath();
    pen.moveTo(x - radius, AXIS_HEIGHT + 4);
    pen.lineTo(x + radius, AXIS_HEIGHT + 4);
    pen.lineTo(x, g.head - 3);
    pen.fill();
    if (g.found?.size === 1) pen.fillRect(x - 0.5, g.head, 1, g.height);
  }
}

function paintOverview(g) {
  const width = g.overview.clientWidth, height = g.overview.clientHeight;
  const pen = sizeCanvas(g.overview, width, height);
  const x = time => (time - g.first) / (g.last - g.first) * width;
  pen.fillStyle = WASH;
  pen.fillRect(0, 3, width, height - 8);
  pen.fillStyle = "#b5d8ee";
  pen.fillRect(x(g.from), 1, Math.max(3, x(g.to) - x(g.from)), height - 4);
  pen.fillStyle = INK;
  for (const pixel of new Set(g.misses().map(miss => Math.round(x(miss.at))))) pen.fillRect(pixel, 7, 1, height - 16);
}
