package reports_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

var screenshot = flag.String("screenshot", "", "write the README's picture of a report to this PNG `file`")

// browser is a tab that notes every complaint and every request beyond its page.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	troubles []string
	pages    int
}

func openBrowser(t *testing.T) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(scenariotest.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(3*time.Minute), chromedp.WindowSize(1200, 1000))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &browser{t: t, ctx: ctx}
	if err := chromedp.Listen(ctx, b.note); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) note(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.troubles = append(b.troubles, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *runtime.EventConsoleAPICalled:
		b.troubles = append(b.troubles, "console."+string(e.Type))
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" {
			b.troubles = append(b.troubles, e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if strings.HasSuffix(e.Request.URL, "/report.html") {
			b.pages++
		} else if !strings.HasPrefix(e.Request.URL, "data:") {
			b.troubles = append(b.troubles, "a request for "+e.Request.URL)
		}
	}
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) show(r *reports.Report) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(render(b.t, r.WriteHTML)), 0o600); err != nil {
		b.t.Fatal(err)
	}
	b.do(chromedp.Navigate("file://" + filepath.ToSlash(path)))
}

// read evaluates an expression once the next frame is painted. In it, g is the first Gantt chart.
func (b *browser) read(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`new Promise(requestAnimationFrame).then(async () => {
		const g = document.querySelector(".gantt")?.gantt;
		return String(await (`+expression+`));
	})`, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatal(err)
	}
	return text
}

func (b *browser) expect(expression string, phrases ...string) {
	b.t.Helper()
	mentions(b.t, b.read(expression), phrases...)
}

// pointAt moves the mouse to a time in a row of the Gantt chart.
func (b *browser) pointAt(at float64, row int) (x, y float64) {
	b.t.Helper()
	b.read(`g.canvas.scrollIntoView({block: "center"})`)
	place := b.read(fmt.Sprintf(`(({left, top}) => [left + g.x(%v), top + g.laneTop(%d) + 9])
		(g.canvas.getBoundingClientRect())`, at, row))
	must(fmt.Sscanf(place, "%g,%g", &x, &y))
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	return x, y
}

// expectLabelsToFit shows the charts in fonts of several widths. No label may leave its picture or
// cross the start of a bar.
func (b *browser) expectLabelsToFit() {
	b.t.Helper()
	for _, font := range []string{"sans-serif", "monospace", "serif"} {
		b.expect(`(() => {
			const labels = [...document.querySelectorAll("figure:not([hidden]) text")];
			for (const label of labels) label.style.fontFamily = "`+font+`";
			const cut = labels.filter(label => {
				const box = label.getBoundingClientRect(), frame = label.ownerSVGElement.getBoundingClientRect();
				const bars = [...label.ownerSVGElement.querySelectorAll("path")]
					.filter(path => getComputedStyle(path).fill !== "none").map(path => path.getBoundingClientRect());
				const level = (box.top + box.bottom) / 2;
				return box.left < frame.left || box.right > frame.right || bars.some(bar =>
					bar.top < level && level < bar.bottom && box.left < bar.left && bar.left + 1 < box.right);
			});
			return (labels.length > 50) + ", cut: " + cut.map(label => label.textContent) + ".";
		})()`, "true, cut: .")
	}
}

const status = `document.querySelector(".status").textContent`

// busyRun has 100,000 activities: 500 lots, each of which visits 200 tools in turn.
func busyRun(t *testing.T) *reports.Report {
	s := smallArea("tools.etch.count=200")
	result := runFIFO(t, s)
	result.Trace.Activities, result.Trace.Misses = nil, nil
	for lot := range 500 {
		for tool, named := range s.Tools()[:200] {
			start := scenarios.Time(lot+tool) * scenarios.Minute
			result.Trace.Activities = append(result.Trace.Activities, schedule.Activity{
				Lot: fmt.Sprint("B", lot), Step: "cut", Tool: named.Name,
				Kind: schedule.Process, Start: start, End: start + scenarios.Minute,
			})
		}
	}
	return reports.Run(s, "fifo", 1, 1, result)
}

func TestThePageInABrowser(t *testing.T) {
	b := openBrowser(t)
	all := everyKind(t, named(scriptTag), scriptTag)
	for _, kind := range []string{"sweep", "solve", "compare"} {
		b.show(all[kind])
		b.expect(`document.images.length + " images, " + document.querySelector("h1").textContent`,
			"0 images, "+scriptTag)
	}
	b.pointAt(5, 0)
	b.expect(`g.tip.textContent`, "Lot "+scriptTag+"L1", "0 to 10 min (10 min)")
	b.do(chromedp.Click(chromedp.CSS(`[name=miss]`)))
	b.expect(status, "L2: 1 activity. Missed the 25 min link", "in 1 of 2 lanes")
	b.expect(`new Promise(done => { window.download = (blob, name) => done([name, blob.type, blob.size > 1000]);
		document.querySelector("figure [name=png]").click(); })`,
		"scrap-against-cycle-time.png,image/png,true")

	s := smallArea()
	b.show(reports.Compare(compare(t, s, "fifo", "mbs", "gate")))
	b.do(chromedp.Click(chromedp.CSS(`.choices [value=mbs]`)))
	b.expect(`[...document.querySelectorAll("[data-choice]:not([hidden])")].map(f => f.dataset.name) + "."`,
		"queues-mbs,lot-types-mbs,timelinks-mbs,tools-mbs.")
	b.expectLabelsToFit()

	b.show(all["forecast"])
	b.expect(`document.images.length + " images, " + document.querySelector(".answer").textContent`,
		"0 images", scriptTag+"L2, with a 100% chance of scrap")
	b.show(reports.Forecast(outlook(t, must(scenarios.Load("maleck-15", "variability=0.2")), "fifo", "gate")))
	b.expect(`[...document.querySelectorAll("nav a")].map(a => a.textContent) + "."`,
		"Lots at risk,A switch of policy,When lots end,Outs,Arrivals,Reproduce.")
	b.expect(`[...document.querySelectorAll("[data-name=progress] path")]
		.filter(p => getComputedStyle(p).fillOpacity < 1 && p.getBoundingClientRect().height > 50).length + " bands"`,
		"2 bands")
	b.do(chromedp.Click(chromedp.CSS(`#section-2 summary`)))
	b.expect(`document.querySelectorAll("details[open] tbody tr").length + " lots"`, "15 lots")
	b.expectLabelsToFit()

	b.show(busyRun(t))
	b.expect(`g.data.lanes.reduce((sum, lane) => sum + lane.bars.length, 0) + " bars"`, "100000 bars")
	b.do(chromedp.Click(chromedp.CSS(`[name=all]`)))
	b.expect(status, "Showing 0 to 699 min", "200 of 200 lanes")
	b.do(chromedp.Click(chromedp.CSS(`[name=in]`)))
	b.expect(status, "Showing 175 to 524 min")
	x, y := b.pointAt(300.5, 3)
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseWheel, x, y, func(p *input.DispatchMouseEventParams) {
		p.DeltaX, p.DeltaY = 1, -1000
	}))
	must(chromedp.Run(b.ctx, chromedp.Poll[bool](
		`(g => g.to - g.from < 100 && g.from < 300 && g.to > 301)(document.querySelector(".gantt").gantt)`,
		chromedp.WithPollingTimeout(time.Minute))))
	b.pointAt(300.5, 3)
	b.expect(`g.tip.textContent`, "Lot B297", "on etch-4")
	b.expect(`g.canvas.getContext("2d").getImageData(2 * g.x(300.5), 2 * g.laneTop(3) + 6, 1, 1).data`, "0,114,178")
	b.do(chromedp.SendKeys(chromedp.CSS(`[name=lot]`), "B42"))
	b.expect(status, "Lot B42: 200 activities.", "Showing 29 to 255 min")
	b.do(chromedp.SendKeys(chromedp.CSS(`[name=lot]`), "x"))
	b.expect(status, "No lots match.")

	b.mu.Lock()
	defer b.mu.Unlock()
	for _, trouble := range b.troubles {
		t.Error(trouble)
	}
	if b.pages != 7 {
		t.Errorf("requests for %d pages were seen, not 7, so others could have gone unseen", b.pages)
	}
}

func TestScreenshot(t *testing.T) {
	if *screenshot == "" {
		t.Skip("writes a picture only when -screenshot names a file")
	}
	s := must(scenarios.Load("diffusion-area"))
	b := openBrowser(t)
	b.do(chromedp.EmulateViewport(1000, 1280))
	b.show(reports.Compare(compare(t, s, policies.Defaults(s)...)))
	var height int64
	must(fmt.Sscan(b.read(`Math.ceil(document.querySelector("figure").getBoundingClientRect().bottom) + 8`), &height))
	b.do(chromedp.EmulateViewport(1000, height))
	picture := must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))
	if err := os.MkdirAll(filepath.Dir(*screenshot), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(*screenshot, picture, 0o666); err != nil {
		t.Fatal(err)
	}
}
