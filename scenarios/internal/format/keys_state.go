package format

// moment is a key for an instant that may lie before the start.
func moment(name, help string, kinds ...string) Key {
	return Key{Name: name, Type: Instant, Signed: true, Kinds: kinds, Help: help}
}

func counts(name, help string, kinds ...string) Key {
	return Key{Name: name, Type: Whole, Shape: ByName, Max: 1e9, Kinds: kinds, Help: help}
}

// ToolState is how one tool stands at the start.
var ToolState = &Section{Name: "tool state", Labels: []string{"tool"}, Keys: []Key{
	{Name: "tool", Required: true, Help: "One tool, such as etch-1."},
	moment("down_since", "When it failed."),
	moment("back", "When it will be up again. Without this, the rest of the repair is drawn."),
	{Name: "repair", Type: Dist, Help: "The whole length of this repair, in place of mttr. A bare time is a mean."},
	moment("up_since", "When its last repair ended, which matters where mtbf is not exponential."),
	moment("idle_since", "When it became idle. The longest idle tool of a group gets the next lot."),
	{Name: "recipe", Help: "The recipe or setup state that it is set up for."},
	moment("setup_until", "When the setup or qual-run under way ends.", plain...),
	{Name: "prepared", Kinds: plain, Help: "A recipe that it has been set up and qualified for, and not yet run."},
	{
		Name: "run_left", Type: Whole, Default: "0", Max: 1e6, Kinds: plain,
		Help: "Lots that its minimum run still needs.",
	},
	counts("batches_since", "For qual-runs, the batches since it last ran each recipe.", plain...),
	moment("purge_until", "When the purge under way ends.", furnace...),
	{Name: "maintenance_due", Shape: Many, Most: 100, Help: "The maintenance that has fallen due, by name or number."},
	moment("maintenance_since", "When the first of that maintenance began, if it has."),
	{
		Name: "next_maintenance", Type: Instant, Shape: ByName,
		Help: "When each maintenance by the calendar is next due.",
	},
	counts("wafers_to_maintenance", "The wafers until each maintenance by use is due."),
}}

// Stop is a planned stop at fixed times.
var Stop = &Section{Name: "stop", Labels: []string{"tool"}, Keys: []Key{
	{Name: "tool", Required: true, Help: "One tool, or a group for all its tools."},
	{Name: "at", Type: Instant, Signed: true, Required: true, Help: "When it begins."},
	{Name: "duration", Type: Time, Required: true, Help: "How long it lasts."},
	{Name: "every", Type: Time, Positive: true, Help: "It comes again at this interval, from start to start."},
}}

// Running says that a lot is on a tool at the start.
var Running = &Section{Name: "running", Keys: []Key{
	{Name: "tool", Required: true, Help: "The tool that has the lot, such as etch-1."},
	{Name: "since", Type: Instant, Signed: true, Required: true, Help: "When its step began there."},
	{Name: "stage", Type: Choice, Help: "How far it has got. By default it follows from since.", Choices: []string{
		"setup", "process", "door_in", "staged", "wafer_load", "loaded", "deposition",
		"cooling", "cooled", "wafer_unload", "unloaded", "door_out",
	}},
	{
		Name: "setup", Type: Time, Default: "0", Kinds: []string{"single"},
		Help: "Its setup's length, on a cascading step.",
	},
	{
		Name: "moves", Type: Instant, Shape: Many, Signed: true, Most: MaxBaths + 1, Kinds: bench,
		Help: "The start of each of its transfers, past and to come. The earliest possible by default.",
	},
	{
		Name: "robots", Type: Whole, Shape: Many, Min: 1, Max: MaxBaths + 1, Most: MaxBaths + 1, Kinds: bench,
		Help: "The robot of each move. The first by default.",
	},
	moment("stage_since", "When its stage began.", furnace...),
	moment("loaded", "When its wafer_load began, which orders the boats.", furnace...),
	{Name: "reactor", Type: Whole, Min: 1, Max: 32, Kinds: furnace, Help: "The reactor that it is loaded for."},
	{Name: "boat", Type: Whole, Min: 1, Max: 32, Kinds: furnace, Help: "The boat that it is on."},
}}

// lotState is the keys that say where a lot is at the start.
var lotState = []Key{
	{Name: "running", Type: Nested, Section: Running, Help: "It is on a tool at the start, for the step at_step."},
	moment("waiting_since", "When it joined the queue of at_step."),
	moment("travelling_since", "When it set out for at_step, if it is still on its way."),
	{Name: "hold", Type: Bool, Default: "false", Help: "It is on hold. With no hold_until it is kept out of the run."},
	moment("hold_until", "It starts nothing earlier. Its timelinks keep running."),
	{Name: "tools_used", Shape: ByName, Help: "The tools that did earlier steps, for steps with same_tool_as."},
	{
		Name: "closed_links", Type: Whole, Shape: Many, Min: 1, Max: MaxLinks, Most: MaxLinks,
		Help: "Timelinks, by number, that it had left before it was sent back.",
	},
}
