// The state of one Gantt chart, and what the reader can do with it.

const TALLEST = 758; // the most height, inside the border of .lanes

class Gantt {
  constructor(root) {
    this.root = root;
    this.data = JSON.parse(root.querySelector("script").textContent);
    this.canvas = root.querySelector(".bars");
    this.overview = root.querySelector(".overview");
    this.scroller = root.querySelector(".lanes");
    this.tip = root.querySelector(".tip");
    this.head = AXIS_HEIGHT + (this.data.misses.length ? LANE_HEIGHT : 0);
    this.first = this.data.extent[0];
    this.last = Math.max(this.data.extent[1], this.first + 1 / this.data.seconds);
    this.found = null; // the lots searched for
    this.path = [];
    this.missNumber = -1;
    for (const lane of this.data.lanes) {
      let reach = -Infinity; // the latest end so far, which only grows and so can be bisected
      lane.reach = lane.bars.map(bar => (reach = Math.max(reach, bar[END])));
    }
    this.control("byLot").checked = this.data.byLot;
    this.show(...this.data.view);
    this.fillLegend();
    this.chooseLanes();
    this.listenToControls();
    this.listenToPointer();
  }

  control(name) { return this.root.querySelector(`[name=${name}]`); }
  x(time) { return this.left + (time - this.from) / (this.to - this.from) * (this.width - this.left - RIGHT_MARGIN); }
  time(x) { return this.from + (x - this.left) / (this.width - this.left - RIGHT_MARGIN) * (this.to - this.from); }
  laneTop(row) { return this.head + row * LANE_HEIGHT - this.scroller.scrollTop; }
  misses() { return this.found ? this.data.misses.filter(miss => this.found.has(miss.lot)) : this.data.misses; }
  isStop(bar) { return ["down", "maintenance"].includes(this.data.kinds[bar[KIND]].name); }
  isFound(bar) { return this.found !== null && bar.some((lot, i) => i >= LOTS && this.found.has(lot)); }
  number(time, digits = 3) { return Number(time.toFixed(Math.max(0, digits - 1 - Math.floor(Math.log10(this.to - this.from))))); }

  colourOf(bar) {
    if (this.found && !this.isFound(bar) && !this.isStop(bar)) return DIMMED;
    if (this.byLot && bar.length > LOTS) return LOT_COLOURS[bar[LOTS] % LOT_COLOURS.length];
    return this.data.kinds[bar[KIND]].colour;
  }

  duration(time) {
    const seconds = time * this.data.seconds;
    const [length, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([n]) => seconds >= 2 * n) ?? [1, "s"];
    return `${Number((seconds / length).toPrecision(3))} ${unit}`;
  }

  fillLegend() {
    this.byLot = this.control("byLot").checked;
    const used = new Set();
    for (const lane of this.data.lanes) {
      for (const bar of lane.bars) if (!this.byLot || bar.length === LOTS) used.add(bar[KIND]);
    }
    const colours = new Map(this.data.kinds.filter((_, i) => used.has(i)).map(kind => [kind.legend, kind.colour]));
    this.root.querySelector(".legend").replaceChildren(...[...colours].map(([name, colour]) => {
      const entry = document.createElement("span"), swatch = document.createElement("i");
      swatch.style.background = colour;
      entry.append(swatch, name);
      return entry;
    }));
  }

  // chooseLanes keeps the lanes that match the tool filter and carry a lot that was found.
  chooseLanes() {
    const filter = this.control("tool").value.trim().toLowerCase();
    const carrying = this.data.lanes.filter(lane => this.found && lane.bars.some(bar => this.isFound(bar)));
    this.shown = (carrying.length ? carrying : this.data.lanes).filter(lane => lane.name.toLowerCase().includes(filter));
    this.path = [];
    this.shown.forEach((lane, row) => {
      const above = this.shown[row - 1];
      lane.striped = above !== undefined && above.striped === (above.tool === lane.tool);
      if (this.found?.size === 1) this.path.push(...lane.bars.filter(bar => this.isFound(bar)).map(bar => ({ row, bar })));
    });
    this.path.sort((a, b) => a.bar[START] - b.bar[START] || a.bar[END] - b.bar[END]);
    this.scroller.scrollTop = 0;
    this.layOut();
  }

  layOut() {
    const whole = this.head + Math.max(1, this.shown.length) * LANE_HEIGHT + 2;
    this.height = Math.min(whole, TALLEST);
    this.root.querySelector(".extent").style.height = whole + "px";
    this.canvas.style.height = this.height + "px";
    this.width = this.scroller.clientWidth;
    const longest = this.shown.reduce((most, lane) => Math.max(most, lane.name.length), 16);
    this.left = Math.min(this.width / 3, 12 + 6.6 * longest);
    this.repaint();
  }

  // show moves the view to a span of time, kept within the schedule.
  show(from, to) {
    const whole = this.last - this.first;
    const span = Math.min(whole, Math.max(to - from, 1 / this.data.seconds));
    this.from = Math.max(this.first, Math.min(from, this.last - span));
    this.to = this.from + span;
    this.repaint();
  }

  zoom(factor, around = (this.from + this.to) / 2) {
    this.show(around - (around - this.from) * factor, around + (this.to - around) * factor);
  }

  pan(by) { this.show(this.from + by, this.to + by); }

  repaint() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      paintGantt(this);
      this.root.querySelector(".status").textContent = this.status();
    });
  }

  status() {
    const view = `Showing ${this.number(this.from)} to ${this.number(this.to)} ${this.data.unit} ` +
      `of ${this.number(this.first)} to ${this.number(this.last)}, in ${this.shown.length} of ${this.data.lanes.length} lanes.`;
    if (!this.found) return view;
    if (this.found.size !== 1) return `${this.found.size || "No"} lots match. ${view}`;
    const misses = this.misses().slice(0, 3).map(miss => miss.text + " ").join("");
    return `Lot ${this.data.lots[[...this.found][0]]}: ${this.path.length} ${this.path.length === 1 ? "activity" : "activities"}. ${misses}${view}`;
  }

  // search finds the lot of that very name, or else all whose names contain the text.
  search(text) {
    const wanted = text.trim().toLowerCase(), numbers = [...this.data.lots.keys()];
    const exact = numbers.filter(n => this.data.lots[n] === text.trim());
    const matching = exact.length ? exact : numbers.filter(n => this.data.lots[n].toLowerCase().includes(wanted));
    this.found = wanted ? new Set(matching) : null;
    this.chooseLanes();
    if (this.found?.size !== 1) return;
    const times = [...this.path.flatMap(stop => [stop.bar[START], stop.bar[END]]), ...this.misses().map(miss => miss.at)];
    if (!times.length) return;
    const from = times.reduce((a, b) => Math.min(a, b)), to = times.reduce((a, b) => Math.max(a, b));
    const air = (to - from) / 15 || (this.to - this.from) / 2;
    this.show(from - air, to + air);
  }

  findLot(lot) {
    this.control("lot").value = this.data.lots[lot];
    this.search(this.data.lots[lot]);
  }

  // under finds the miss or the bar at a point of the canvas.
  under(x, y) {
    if (x < this.left || y < AXIS_HEIGHT) return {};
    if (y < this.head) return { miss: this.misses().find(miss => Math.abs(this.x(miss.at) - x) < 6) };
    const lane = this.shown[Math.floor((y - this.laneTop(0)) / LANE_HEIGHT)];
    if (!lane) return {};
    const at = slack => [...barsBetween(lane, this.time(x - slack), this.time(x + slack))].pop();
    return { lane, bar: at(0) ?? at(2) };
  }

  describe({ miss, lane, bar }) {
    if (miss) return `Lot ${this.data.lots[miss.lot]}, at ${this.number(miss.at)} ${this.data.unit}\n${miss.text}`;
    if (!bar) return "";
    const lots = bar.slice(LOTS).map(lot => this.data.lots[lot]), detail = this.data.details[bar[DETAIL]];
    return [
      lots.length && `${lots.length > 1 ? "Lots" : "Lot"} ${lots.join(", ")}`,
      `${this.data.kinds[bar[KIND]].name.replace("_", " ")}${detail && ": " + detail}, on ${lane.name}`,
      `${this.number(bar[START], 4)} to ${this.number(bar[END], 4)} ${this.data.unit} (${this.duration(bar[END] - bar[START])})`,
    ].filter(Boolean).join("\n");
  }

  hover(event) {
    this.tip.textContent = this.describe(this.under(event.offsetX, event.offsetY));
    this.tip.hidden = !this.tip.textContent;
    this.tip.style.left = Math.max(0, Math.min(event.clientX + 14, window.innerWidth - this.tip.offsetWidth - 20)) + "px";
    this.tip.style.top = Math.min(event.clientY + 14, window.innerHeight - this.tip.offsetHeight - 4) + "px";
  }

  listenToControls() {
    const on = (name, type, action) => this.control(name)?.addEventListener(type, action);
    on("lot", "input", event => this.search(event.target.value));
    on("tool", "input", () => this.chooseLanes());
    on("in", "click", () => this.zoom(0.5));
    on("out", "click", () => this.zoom(2));
    on("all", "click", () => {
      this.control("lot").value = this.control("tool").value = "";
      this.search("");
      this.show(this.first, this.last);
    });
    on("miss", "click", () => this.findLot(this.data.misses[++this.missNumber % this.data.misses.length].lot));
    on("byLot", "change", () => {
      this.fillLegend();
      this.repaint();
    });
    on("png", "click", () => this.canvas.toBlob(blob => download(blob, "gantt.png")));
    this.canvas.addEventListener("keydown", event => {
      const step = (this.to - this.from) / 5;
      const action = {
        "+": () => this.zoom(0.5), "=": () => this.zoom(0.5), "-": () => this.zoom(2),
        ArrowLeft: () => this.pan(-step), ArrowRight: () => this.pan(step),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    });
    this.scroller.addEventListener("scroll", () => this.repaint());
    window.addEventListener("resize", () => this.layOut());
  }

  listenToPointer() {
    let drag = null;
    this.canvas.addEventListener("wheel", event => {
      // Over the names, and once all is in sight, the wheel scrolls as usual.
      const allInSight = this.to - this.from >= (this.last - this.first) * 0.9999;
      if (event.offsetX < this.left || (allInSight && event.deltaY > 0)) return;
      event.preventDefault();
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(this.time(event.deltaX) - this.time(0));
      else this.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.06 : 0.002)), this.time(event.offsetX));
    }, { passive: false });
    this.canvas.addEventListener("pointerdown", event => {
      drag = { x: event.offsetX, time: this.time(event.offsetX), moved: false };
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", event => {
      if (!drag) return this.hover(event);
      drag.moved ||= Math.abs(event.offsetX - drag.x) > 3;
      this.tip.hidden = true;
      if (drag.moved) this.pan(drag.time - this.time(event.offsetX));
    });
    this.canvas.addEventListener("pointerup", event => {
      const { miss, bar } = drag && !drag.moved ? this.under(event.offsetX, event.offsetY) : {};
      const lot = miss?.lot ?? bar?.[LOTS];
      if (lot !== undefined) this.findLot(lot);
      drag = null;
    });
    this.canvas.addEventListener("pointercancel", () => (drag = null));
    this.canvas.addEventListener("pointerleave", () => (this.tip.hidden = true));
    for (const type of ["pointerdown", "pointermove"]) {
      this.overview.addEventListener(type, event => {
        const time = this.first + event.offsetX / this.overview.clientWidth * (this.last - this.first);
        if (event.buttons) this.pan(time - (this.from + this.to) / 2);
      });
    }
  }
}
