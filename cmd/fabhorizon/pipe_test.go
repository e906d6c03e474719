package main

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
)

// pipeClient talks to the real command as docs/protocol.md says.
type pipeClient struct {
	t       *testing.T
	process *exec.Cmd
	in      io.WriteCloser
	out     io.ReadCloser
	conn    *wire.Conn
}

type pipeMessage struct {
	Type, Name, Error, End string
	Protocol, Status       int
	Texts                  []string
	Metrics                map[string]float64
}

func startPipe(t *testing.T) *pipeClient {
	t.Helper()
	c := &pipeClient{t: t, process: exec.CommandContext(t.Context(), "fabhorizon", "pipe")}
	var err error
	c.in, err = c.process.StdinPipe()
	must(t, err)
	c.out, err = c.process.StdoutPipe()
	must(t, err)
	c.conn = wire.New(nil, c.in)
	must(t, c.process.Start())
	t.Cleanup(func() { _ = c.process.Wait() }) // the test's end kills it
	if hello := c.message(); hello.Type != "hello" || hello.Protocol != wire.Version {
		t.Fatalf("the greeting is %+v", hello)
	}
	return c
}

// next is the next frame other than a pulse, with its message if it is one.
func (c *pipeClient) next() (frame wire.Frame, message pipeMessage) {
	var header [5]byte
	_, err := io.ReadFull(c.out, header[:])
	must(c.t, err)
	frame = wire.Frame{Kind: wire.Kind(header[0]), Payload: make([]byte, binary.LittleEndian.Uint32(header[1:]))}
	_, err = io.ReadFull(c.out, frame.Payload)
	must(c.t, err)
	if frame.Kind == wire.Message {
		must(c.t, json.Unmarshal(frame.Payload, &message))
	}
	if message.Type == "working" {
		return c.next()
	}
	return frame, message
}

func (c *pipeClient) message() pipeMessage {
	_, message := c.next()
	return message
}

// exchange sends a request, picks the first lot at every decision, and gathers the parts up to "done".
func (c *pipeClient) exchange(request string, fields wire.Fields) (done pipeMessage, parts map[string]string) {
	must(c.t, c.conn.Send(request, fields))
	parts = map[string]string{}
	var part string
	for {
		switch frame, message := c.next(); {
		case frame.Kind == wire.Numbers:
			must(c.t, c.conn.SendNumbers([]float64{0}))
		case frame.Kind == wire.Bytes:
			parts[part] += string(frame.Payload)
		case message.Type == "part":
			part = message.Name
		case message.Type == "done":
			return message, parts
		}
	}
}

func TestAPipedCommandGivesWhatItWouldPrint(t *testing.T) {
	done, parts := startPipe(t).exchange("command", wire.Fields{"args": lineStudy(t), "page": true})
	want := output(t, lineStudy(t)...)
	if done.Status != exitDone || parts["json"] != want || parts["output"] != want {
		t.Errorf("the command ends with %+v, and gives other JSON than it prints:\n%s", done, parts["json"])
	}
	if !strings.HasPrefix(parts["table:summary"], `{"columns":["policy"`) || !strings.Contains(parts["page"], "<html") {
		t.Error("the summary or the page is missing")
	}
}

func TestThePipeOutlivesBadRequests(t *testing.T) {
	c := startPipe(t)
	mine := func(name string) []wire.Fields { return []wire.Fields{{"name": name}} }
	for _, bad := range []struct {
		request string
		fields  wire.Fields
		want    string
	}{
		{"dance", nil, `not "dance"`},
		{"command", wire.Fields{"argz": 1}, `unknown field "argz"`},
		{"command", nil, "a command needs args"},
		{"command", wire.Fields{"args": []string{"pipe"}}, "this is the pipe already"},
		{"command", wire.Fields{"args": lineStudy(t, "--nope")}, "unknown flag: --nope"},
		{"command", wire.Fields{"args": lineStudy(t), "policies": mine("fifo")}, "the name of another policy"},
		{"command", wire.Fields{"args": lineStudy(t), "policies": mine("FIFO")}, "the name of another policy"},
		{"command", wire.Fields{"args": lineStudy(t), "policies": mine("gate:load=0.8")}, "has no colon"},
		{
			"command", wire.Fields{"args": lineStudy(t, "--policy=a", "--out", t.TempDir()), "policies": mine("a")},
			"cannot be saved",
		},
		{"episode", wire.Fields{"replication": 1}, `needs an "open" request first`},
		{"open", nil, "open needs a SCENARIO"},
		{"open", wire.Fields{"scenario": wire.Fields{"version": 1, "toolz": 1}}, `scenario: unknown key "toolz"`},
	} {
		done, _ := c.exchange(bad.request, bad.fields)
		if done.Status != exitBadInput || !strings.Contains(done.Error, bad.want) {
			t.Errorf("%s %v ends with %+v, want %q", bad.request, bad.fields, done, bad.want)
		}
	}
}

func TestAScenarioInARequestFindsItsLotsInTheWorkingFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("wip.csv", []byte("id,route\nL7,r\n"), 0o666))
	scenario := json.RawMessage(`{"version": 1, "time_unit": "min", "tools": [{"name": "a"}], "lots": "wip.csv",
		"routes": [{"name": "r", "steps": [{"name": "s", "tool": "a", "time": 5}]}]}`)
	request := wire.Fields{"args": []string{"run", "--policy=fifo"}, "scenario": scenario}
	done, parts := startPipe(t).exchange("command", request)
	if done.Status != exitDone || !strings.Contains(parts["table:lots"], `"L7"`) {
		t.Errorf("the run ends with %+v and the lots %s", done, parts["table:lots"])
	}
}

func TestAnEpisodeIsTheRunOfItsSeedAndCanBeStopped(t *testing.T) {
	line := filepath.Join("testdata", "line.yaml")
	c := startPipe(t)
	open := wire.Fields{"args": []string{line}, "policy": wire.Fields{"name": "mine", "answer": "pick"}}
	if done, _ := c.exchange("open", open); done.Status != exitDone {
		t.Fatalf("open ends with %+v", done)
	}
	episode := wire.Fields{"seed": 5, "replication": 2}
	must(t, c.conn.Send("episode", episode))
	c.next()
	must(t, c.conn.Send("read", wire.Fields{"feature": "route"}))
	if routes := c.message().Texts; len(routes) < 2 || routes[0] != "logic" {
		t.Errorf("the first choice is among lots of the routes %q", routes)
	}
	if done, _ := c.exchange("stop", nil); done.Status != exitDone || done.End != "" {
		t.Errorf("a stopped episode ends with %+v", done)
	}

	got, _ := c.exchange("episode", episode)
	var want struct{ Metrics map[string]float64 }
	printed := output(t, "run", line, "--policy=fifo", "--seed=5", "--replication=2", "--format=json")
	must(t, json.Unmarshal([]byte(printed), &want))
	if got.End != "horizon" || got.Metrics["cycle_time"] != want.Metrics["cycle_time"] {
		t.Errorf("the episode ends with %+v, and the run with %v", got, want.Metrics)
	}
}

func TestThePipeEndsWhenItsClientGoes(t *testing.T) {
	for name, request := range map[string]wire.Fields{
		"idle": nil,
		"busy": {"args": lineStudy(t, "--horizon=30000d", "--replications=1000", "--workers=1")},
	} {
		t.Run(name, func(t *testing.T) {
			c := startPipe(t)
			if request != nil {
				must(t, c.conn.Send("command", request))
				c.next()
				must(t, c.out.Close())
			}
			must(t, c.in.Close())
			must(t, c.process.Wait())
		})
	}
}
