package tests

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// need finds a program. Without it the test is skipped, unless MVM_REQUIRE_TOOLS is set, as it is in CI.
func need(t *testing.T, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("MVM_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is required, and not on the PATH", names[0])
	}
	t.Skipf("skipped, because %s is not on the PATH", names[0])
	return ""
}

type browser struct {
	*testing.T
	ctx context.Context
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

// open makes a page with some command, and shows it.
func (b browser) open(fragment string, args ...string) {
	b.Helper()
	page := filepath.Join(b.TempDir(), "report.html")
	if output, status := mvm(b.T, "", append(args, "--html", page)...); status == 2 {
		b.Fatal(output)
	}
	b.do(chromedp.Navigate("file://" + filepath.ToSlash(page) + fragment))
}

// sees waits until a script gives a text that contains want.
func (b browser) sees(script, want string) {
	b.Helper()
	got := ""
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if got, _ = chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")")); strings.Contains(got, want) {
			return
		}
	}
	b.Errorf("%s is %q, want %q in it", script, got, want)
}

func (b browser) reads(selector, want string) {
	b.Helper()
	b.sees(`document.querySelector("`+selector+`")?.textContent`, want)
}

func TestHTMLReport(t *testing.T) {
	t.Parallel()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(need(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.WindowSize(1280, 900), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	ctx, closeTab := chromedp.NewContext(allocator)
	defer closeTab()
	browser{t, ctx}.do()
	for name, test := range map[string]func(browser){
		"race": testRacePage, "monitor": testMonitorPage, "deadlock": testDeadlockPage, "starvation": testStarvationPage,
		"text stays text": testHostilePage, "large": testLargePage, "outcomes and buffers": testOutcomesAndBuffers,
	} {
		t.Run(name, func(t *testing.T) { test(browser{t, ctx}) })
	}
}

func testRacePage(b browser) {
	b.open("", "check", "../programs/mutex/lost_update.mon")
	b.reads("#verdict", "Failed")
	b.reads("#explanation", "A lost update")
	b.reads("#sentence", "Step 6 of 6")
	b.do(chromedp.KeyEvent(kb.ArrowLeft), chromedp.KeyEvent(kb.ArrowLeft))
	b.reads("#variables", "counter1 ◀ was 0")
	b.sees("location.hash", "step=4")
	b.do(chromedp.Reload())
	b.reads("#sentence", "Step 4 of 6")
	b.do(chromedp.Click(chromedp.CSS("#bytecode")))
	b.reads("#source .code.here", "store")
	b.do(chromedp.Click(chromedp.CSS("#timeline .running")))
	b.reads("#sentence", "Step 1 of 6")
	b.do(chromedp.Click(chromedp.CSS("#play")))
	b.reads("#sentence", "Step 6 of 6")
	b.do(chromedp.Click(chromedp.CSS("#rewind")))
	b.reads("#sentence", "Step 0 of 6")
}

func testMonitorPage(b browser) {
	b.open("#step=7", "run", "../programs/monitors/hand_over.mon")
	b.reads(".room", "insidekeeper()next queue (next_count = 0)emptycondition openedwalker()")
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.reads(".room", "insidewalker()next queue (next_count = 1)keeper()condition openedempty")
	b.sees(`JSON.stringify(document.querySelector("#output pre").textContent)`, `"opening\n"`)
	b.do(chromedp.EmulateViewport(360, 700))
	defer b.do(chromedp.EmulateViewport(1280, 900))
	b.sees("document.documentElement.scrollWidth <= innerWidth", "true")
}

func testDeadlockPage(b browser) {
	b.open("", "check", "../programs/semaphores/opposite_order.mon")
	b.sees(`document.querySelector("#waits svg").ariaLabel`, "p0() waits for Q, from p1(). p1() waits for S, from p0()")
	b.reads("#semaphores", "S0queue:p1()Q0queue:p0()")
}

func testStarvationPage(b browser) {
	b.open("", "check", "../programs/mutex/test_and_set.mon")
	b.reads("#requirements", "mutual exclusion✓ holds")
	b.reads("#timeline", "repeat for ever")
	b.do(chromedp.Click(chromedp.CSS("#show-unbounded-waiting")))
	b.reads("#explanation", "can be overtaken any number of times")
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.reads("#sentence", "Step 4 of 8")
}

func testHostilePage(b browser) {
	const markup = `</script><img src=x onerror=alert(1)><!--`
	b.open("", "run", writeFile(b.T, "markup.mon", `string s = "`+markup+`"; void f(string t) { print(t); assert(false, t); } cobegin { f(s); }`))
	for _, panel := range []string{"#source", "#output", "#explanation", "#processes", "#variables"} {
		b.reads(panel, markup)
	}
	b.sees("document.images.length + '/' + document.scripts.length", "0/2")
}

func testLargePage(b browser) {
	b.open("#step=9000", "run", writeFile(b.T, "large.mon", `int total; void add(int id) { for (int i = 0; i < 50; i++) total++; }
		cobegin { for (int id = 0; id < 100; id++) add(id); }`))
	b.reads("#sentence", "Step 9000 of 10001")
	b.sees(`document.querySelectorAll("#processes tr").length`, "101")
	// The page stays quick because it draws only what is in view.
	b.sees(`document.querySelectorAll("*").length < 2500`, "true")
}

func testOutcomesAndBuffers(b browser) {
	b.open("", "fuzz", "../programs/mutex/atomic_counter.mon", "--outcomes", "--runs", "50", "--seed", "7")
	b.reads("#outcomes", "1050 runsseed 7")
	b.open("", "check", "../programs/mutex/peterson.mon", "--memory", "tso")
	b.reads("#processes", "store buffer: flag[0] = true, turn = 1")
}
