package format

import "slices"

var (
	plain    = []string{"single", "batch"}
	batching = []string{"batch", "furnace"}
	bench    = []string{"wet_bench"}
	furnace  = []string{"furnace"}
)

// Scenario is the top level of a file.
var Scenario = &Section{Name: "scenario", Keys: []Key{
	{Name: "version", Type: Whole, Default: "1", Min: 1, Max: Version, Help: "The version of the format."},
	{Name: "name", Help: "Shown in reports. The file's name by default."},
	{
		Name: "time_unit", Type: Choice, Default: "min", Choices: []string{"s", "min", "h", "d"},
		Help: "The unit of bare numbers and of results.",
	},
	{Name: "start", Type: Instant, Default: "0", Help: "Nothing starts earlier. A date here becomes time zero."},
	{Name: "transport", Type: Dist, Default: "0", Help: "The time between two steps of a lot."},
	{
		Name: "variability", Type: Number, Default: "0", Max: 10,
		Help: "Lognormal cv around every fixed process and deposition time.",
	},
	{
		Name: "tools", Type: Nested, Shape: Many, Section: Tool, Required: true, Most: MaxGroups,
		Help: "Groups of identical tools.",
	},
	{
		Name: "routes", Type: Nested, Shape: Many, Section: Route, Most: MaxRoutes,
		Help: "Sequences of steps that lots share.",
	},
	{
		Name: "lots", Type: Nested, Shape: Many, Section: Lot, Most: MaxLots,
		Help: "Lots known in advance, or the name of a CSV or xlsx file that lists them.",
	},
	{
		Name: "arrivals", Type: Nested, Shape: Many, Section: Arrival, Most: MaxArrivals,
		Help: "Streams of lots that nobody knows of before they arrive.",
	},
	{
		Name: "outages", Type: Nested, Shape: Many, Section: Outage, Most: MaxOutages,
		Help: "Scripted failures, unknown to policies until they happen.",
	},
	{
		Name: "tool_states", Type: Nested, Shape: Many, Section: ToolState, Most: MaxTools,
		Help: "How tools stand at the start.",
	},
	{
		Name: "stops", Type: Nested, Shape: Many, Section: Stop, Most: MaxStops,
		Help: "Planned stops at fixed times, known to policies and solvers.",
	},
	rulesKey,
	{Name: "study", Type: Nested, Section: Study, Help: "Settings of a Monte Carlo comparison."},
	{Name: "optimizer", Type: Nested, Section: Optimizer, Help: "Settings of deterministic planning."},
	{Name: "$schema", Help: "Where an editor finds this schema. The program ignores it."},
}}

// Tool is a group of identical tools.
var Tool = &Section{Name: "tool", Labels: []string{"name"}, Keys: []Key{
	{Name: "name", Required: true, Help: "The group's name. The tools of a larger group are name-1, name-2 and so on."},
	{Name: "area", Help: "A label for reports."},
	{
		Name: "kind", Type: Choice, Default: "single", Choices: []string{"single", "batch", "wet_bench", "furnace",
			"delay"}, Help: "The physics that the tools follow.",
	},
	{Name: "count", Type: Whole, Default: "1", Min: 1, Max: MaxTools, Help: "The number of tools."},
	{Name: "capacity", Type: Whole, Default: "1", Min: 1, Max: 10_000, Kinds: batching, Help: "Lots in a batch."},
	{Name: "load", Type: Time, Default: "0", Kinds: plain, Help: "Added before each lot or batch."},
	{Name: "unload", Type: Time, Default: "0", Kinds: plain, Help: "Added after each lot or batch."},
	{
		Name: "setups", Type: Nested, Shape: Many, Section: Setup, Most: MaxSetups, Kinds: plain,
		Help: "Times to change recipe. The most specific entry wins.",
	},
	{
		Name: "qual_run", Type: Nested, Section: QualRun, Kinds: plain,
		Help: "A test run before a recipe that has not run for a while.",
	},
	{
		Name: "min_runs", Type: Nested, Shape: Many, Section: MinRun, Most: 10_000, Kinds: plain,
		Help: "Lots to run in a setup before changing it.",
	},
	{
		Name: "robots", Type: Whole, Default: "1", Min: 1, Max: MaxBaths + 1, Kinds: bench,
		Help: "Robots that carry lots between baths.",
	},
	{
		Name: "baths", Type: Choice, Shape: Many, Choices: []string{"chemical", "water"}, Most: MaxBaths, Kinds: bench,
		Help: "The baths, in order.",
	},
	{
		Name: "transfers", Type: Time, Shape: Many, Most: MaxBaths + 1, Kinds: bench,
		Help: "One before each bath and one after the last.",
	},
	{
		Name: "reactors", Type: Whole, Default: "1", Min: 1, Max: 32, Kinds: furnace,
		Help: "Reactors, each with one deposition at a time.",
	},
	{Name: "boats", Type: Whole, Default: "1", Min: 1, Max: 32, Kinds: furnace, Help: "Boats for each reactor."},
	{
		Name: "wip_slots", Type: Whole, Min: 1, Max: 1024, Kinds: furnace,
		Help: "Batches inside at once. One for each boat by default.",
	},
	{Name: "door", Type: Time, Default: "0", Kinds: furnace, Help: "The time of one door operation."},
	{
		Name: "purge", Type: Time, Default: "0", Kinds: furnace,
		Help: "No wafer move starts this soon after a door operation.",
	},
	{Name: "wafer_move", Type: Time, Default: "0", Kinds: furnace, Help: "The time to load or unload a boat."},
	{Name: "cooling", Type: Time, Default: "0", Kinds: furnace, Help: "Follows a deposition at once."},
	{
		Name: "order", Type: Choice, Default: "free", Choices: []string{"free", "fixed"}, Kinds: furnace,
		Help: "With fixed, batches enter and load in the order of the lots.",
	},
	{Name: "failures", Type: Nested, Section: Failures, Help: "Random failures, on calendar time."},
	{
		Name: "on_failure", Type: Choice, Choices: []string{"resume", "restart", "scrap", "finish"},
		Help: "What becomes of work in process. By default finish on a wet bench, and resume elsewhere.",
	},
	{Name: "maintenance", Type: Nested, Shape: Many, Section: Maintenance, Most: 100, Help: "Recurring planned stops."},
	{
		Name: "rank", Type: Choice, Shape: Many, Choices: []string{"priority", "setup", "fifo", "cr"}, Most: 4,
		Help: "The group's order under the ranked policy.",
	},
	{
		Name: "wake", Type: Choice, Choices: []string{"least_setup"},
		Help: "Under the ranked policy, a lot takes the idle tool with the least setup.",
	},
}}

// Failures is how a tool fails.
var Failures = &Section{Name: "failures", Keys: []Key{
	{
		Name: "mtbf", Type: Dist, Required: true,
		Help: "The time from a repair to the next failure. A bare time is an exponential mean.",
	},
	{Name: "mttr", Type: Dist, Required: true, Help: "The repair time. A bare time is an exponential mean."},
}}

// Maintenance is a recurring planned stop.
var Maintenance = &Section{Name: "maintenance", Labels: []string{"name"}, Keys: []Key{
	{Name: "name", Help: "A label."},
	{Name: "every", Type: Time, Positive: true, Help: "The interval, from start to start."},
	{Name: "first", Type: Time, Help: "Tool k of n has its first at k/n of this. The interval by default."},
	{Name: "wafers", Type: Whole, Min: 1, Max: 1e9, Help: "The interval in wafers that a tool has processed."},
	{
		Name: "first_wafers", Type: Whole, Max: 1e9,
		Help: "Tool k of n has its first after k/n of these wafers. The interval by default.",
	},
	{Name: "time", Type: Dist, Required: true, Help: "How long the stop lasts."},
}}

// Setup is the time of one change of recipe.
var Setup = &Section{Name: "setup", Labels: []string{"to"}, Keys: []Key{
	{Name: "from", Help: "The recipe or setup state before. Any, by default."},
	{Name: "to", Help: "The recipe or setup state after. Any, by default."},
	{Name: "time", Type: Time, Required: true, Help: "How long the change takes."},
}}

// QualRun is a test run before a recipe.
var QualRun = &Section{Name: "qual_run", Keys: []Key{
	{
		Name: "after", Type: Whole, Required: true, Min: 1, Max: 1e9,
		Help: "Batches of other recipes after which one is due.",
	},
	{Name: "time", Type: Time, Required: true, Help: "How long it takes."},
}}

// MinRun keeps a tool in a setup.
var MinRun = &Section{Name: "minimum run", Labels: []string{"setup"}, Keys: []Key{
	{Name: "setup", Required: true, Help: "The setup state."},
	{Name: "lots", Type: Whole, Required: true, Min: 1, Max: 1e6, Help: "Lots to run before the next change."},
}}

var (
	steps = Key{Name: "steps", Type: Nested, Shape: Many, Section: Step, Most: MaxSteps,
		Help: "The steps, in order."}
	timelinks = Key{Name: "timelinks", Type: Nested, Shape: Many, Section: Timelink, Most: MaxLinks,
		Help: "Limits on the time between steps."}
	lotType = Key{Name: "type", Help: "A label for reports. The route's name by default."}
	weight  = Key{Name: "weight", Type: Number, Default: "1", Max: 1e6,
		Help: "Its weight in objectives and weighted metrics."}
	wafers   = Key{Name: "wafers", Type: Whole, Default: "25", Min: 1, Max: MaxWafers, Help: "Wafers in a lot."}
	priority = Key{Name: "priority", Type: Whole, Default: "0", Min: -1e6, Max: 1e6,
		Help: "Higher goes first under the ranked rules."}
)

// Route is a sequence of steps.
var Route = &Section{Name: "route", Labels: []string{"name"}, Keys: []Key{
	{Name: "name", Required: true, Help: "The route's name."},
	steps, timelinks,
}}

// Step is one visit to a tool.
var Step = &Section{Name: "step", Labels: []string{"name"}, Keys: []Key{
	{Name: "name", Required: true, Help: "The step's name, unique within its route."},
	{Name: "tool", Help: "The tool group that does the step."},
	{
		Name: "tools", Type: Dist, Shape: ByName,
		Help: "Several groups with the time on each, or a list of groups that share the step's time.",
	},
	{Name: "recipe", Help: "Lots share a batch only within a recipe. The step's name by default."},
	{Name: "time", Type: Dist, Help: "The process or deposition time."},
	{
		Name: "per", Type: Choice, Default: "lot", Choices: []string{"lot", "wafer", "batch"},
		Help: "What the time is for. With batch, a random time is drawn once for a whole batch.",
	},
	{Name: "baths", Type: Time, Shape: Many, Most: MaxBaths, Kinds: bench, Help: "The time in each bath."},
	{Name: "reactor", Type: Whole, Min: 1, Max: 32, Kinds: furnace, Help: "The reactor that it must use."},
	{Name: "boat", Type: Whole, Min: 1, Max: 32, Kinds: furnace, Help: "The boat that it must use."},
	{Name: "setup", Kinds: plain, Help: "The state that the tool must be in."},
	{
		Name: "setup_time", Type: Time, Default: "0", Kinds: plain,
		Help: "The time to reach that state, in place of the group's setups.",
	},
	{
		Name: "setup_always", Type: Bool, Default: "false", Kinds: plain,
		Help: "Set up even when the tool is in that state.",
	},
	{
		Name: "cascade", Type: Time, Default: "0", Kinds: []string{"single"},
		Help: "The time after which the next wafer, or lot, may follow.",
	},
	{Name: "min_wafers", Type: Whole, Default: "0", Max: 1e8, Kinds: []string{"batch"}, Help: "The smallest batch."},
	{Name: "max_wafers", Type: Whole, Default: "0", Max: 1e8, Kinds: []string{"batch"}, Help: "The largest batch."},
	{Name: "sample", Type: Number, Default: "1", Max: 1, Help: "The chance that a lot does this step."},
	{Name: "rework", Type: Nested, Section: Rework, Help: "Sends a lot back after this step, by chance."},
	{Name: "same_tool_as", Help: "An earlier step whose very tool this one must use."},
}}

// Rework sends a lot back.
var Rework = &Section{Name: "rework", Keys: []Key{
	{Name: "to", Required: true, Help: "The step to go back to."},
	{Name: "chance", Type: Number, Required: true, Max: 0.99, Help: "The chance of going back."},
}}

// Timelink limits a wait.
var Timelink = &Section{Name: "timelink", Labels: []string{"from"}, Keys: []Key{
	{Name: "from", Required: true, Help: "The link opens when this step ends."},
	{Name: "to", Required: true, Help: "The link closes when this step starts."},
	{Name: "limit", Type: Time, Required: true, Help: "The longest time between the two."},
	{
		Name: "on_miss", Type: Choice, Default: "scrap", Choices: []string{"scrap", "rework", "count"},
		Help: "What becomes of a lot that misses it.",
	},
}}

// Lot is a lot known in advance.
var Lot = &Section{Name: "lot", Labels: []string{"id"}, Keys: slices.Concat([]Key{
	{Name: "id", Required: true, Help: "The lot's name."},
	{Name: "route", Help: "Its route, unless it has steps of its own."},
	lotType,
	{Name: "release", Type: Instant, Default: "0", Signed: true, Help: "When it enters the fab."},
	{Name: "due", Type: Instant, Signed: true, Help: "When it should be done."},
	weight, wafers, priority,
	{Name: "at_step", Help: "The first step still to do."},
	{
		Name: "finished", Type: Instant, Shape: ByName, Signed: true,
		Help: "When earlier steps ended, which dates the open timelinks. A single time is for the step before at_step.",
	},
}, lotState, []Key{steps, timelinks})}

// Arrival is a stream of lots.
var Arrival = &Section{Name: "arrival", Labels: []string{"type", "route"}, Keys: []Key{
	{Name: "route", Required: true, Help: "The route of its lots."},
	lotType,
	{Name: "every", Type: Dist, Required: true, Help: "The time between releases."},
	{Name: "first", Type: Instant, Help: "The first release. One gap after the start by default."},
	moment("last", "The last release before the start. The first gap is drawn given that it has lasted since then."),
	{Name: "arrived", Type: Whole, Default: "0", Max: 1e12, Help: "Lots of its type so far. New ones are numbered on."},
	{Name: "count", Type: Whole, Min: 1, Max: MaxReleases, Help: "Releases in all. No limit by default."},
	{Name: "lots", Type: Whole, Default: "1", Min: 1, Max: 10_000, Help: "Lots in each release."},
	{Name: "due_after", Type: Time, Help: "Each lot is due this long after its release."},
	weight, wafers, priority,
}}

// Outage is a scripted failure.
var Outage = &Section{Name: "outage", Labels: []string{"tool"}, Keys: []Key{
	{Name: "tool", Required: true, Help: "One tool, such as etch-1."},
	{Name: "at", Type: Instant, Required: true, Help: "When it fails."},
	{Name: "duration", Type: Time, Required: true, Help: "How long it is down."},
}}

// Study holds the settings of a comparison.
var Study = &Section{Name: "study", Keys: []Key{
	{
		Name: "horizon", Type: Time, Default: "0",
		Help: "When a run ends, warm-up included. With 0 it runs until the fab is empty.",
	},
	{Name: "warmup", Type: Time, Default: "0", Help: "Metrics leave out this first stretch."},
	{
		Name: "drain", Type: Bool, Default: "false",
		Help: "Stop arrivals at the horizon and run on until the fab is empty.",
	},
	{Name: "replications", Type: Whole, Default: "30", Min: 1, Max: 1e6, Help: "Runs of each policy."},
	{Name: "seed", Type: Whole, Default: "1", Max: 1 << 64, Help: "Fixes every random draw."},
	{Name: "policies", Shape: Many, Most: 1000, Help: "The policies to compare, the baseline first."},
}}

// Optimizer holds the settings of planning.
var Optimizer = &Section{Name: "optimizer", Keys: []Key{
	{Name: "objective", Type: Choice, Default: "makespan", Help: "What a schedule minimizes.", Choices: []string{
		"makespan", "max-cycle-time", "weighted-completion", "weighted-cycle-time",
		"weighted-tardiness", "tardiness-and-makespan", "nws", "bnws", "max-lateness", "setup-time",
	}},
	{
		Name: "survival", Type: Choice, Choices: []string{"off", "static", "dynamic"},
		Help: "How timelink limits shrink for planning.",
	},
	{Name: "lookahead", Type: Time, Default: "1h", Help: "The window of static survival scaling."},
}}

var (
	mean = Key{Name: "mean", Type: Time, Required: true, Positive: true, Help: "The mean."}
	cv   = Key{Name: "cv", Type: Number, Required: true, Max: 100, Help: "The standard deviation over the mean."}
	low  = Key{Name: "min", Type: Time, Required: true, Help: "The shortest time."}
	high = Key{Name: "max", Type: Time, Required: true, Help: "The longest time."}
)

func family(name, help string, keys ...Key) Key {
	return Key{Name: name, Type: Nested, Section: &Section{Name: name, Keys: keys}, Help: help}
}

// Distribution is a random time. Exactly one of its keys is given.
var Distribution = &Section{Name: "distribution", Keys: []Key{
	{Name: "fixed", Type: Time, Help: "Always this time."},
	{Name: "exponential", Type: Time, Positive: true, Help: "Exponential, with this mean."},
	family("uniform", "Equally likely between two times.", low, high),
	family("triangular", "Most likely at the mode.", low,
		Key{Name: "mode", Type: Time, Required: true, Help: "The most likely time."}, high),
	family("normal", "Normal, drawn again when negative.", mean,
		Key{Name: "sd", Type: Time, Required: true, Help: "The standard deviation."}),
	family("lognormal", "Lognormal.", mean, cv),
	family("gamma", "Gamma.", mean, cv),
	family("weibull", "Weibull.", mean,
		Key{Name: "shape", Type: Number, Required: true, Min: 0.1, Max: 1000, Help: "The shape; 1 is exponential."}),
	{
		Name: "empirical", Type: Time, Shape: Many, Most: MaxSample,
		Help: "Measured times, each drawn with equal chance.",
	},
}}
