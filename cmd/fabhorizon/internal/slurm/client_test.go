package slurm

import "testing"

func TestArrayLimit(t *testing.T) {
	for config, want := range map[string]int{
		"MaxArraySize            = 1001\n": 100,
		"MaxArraySize            = 8\n":    8,
		"MaxArraySize            = 0\n":    0,
		"MaxArraySize = 1001\nSchedulerParameters     = defer,max_array_tasks=20,bf_continue\n": 20,
	} {
		if got := arrayLimit(config, 100); got != want {
			t.Errorf("%q allows %d tasks, want %d", config, got, want)
		}
	}
}

func TestParseJob(t *testing.T) {
	for out, want := range map[string]job{
		"42\n":                         {"42", ""},
		"42;north\n":                   {"42", "north"},
		"You have 7 hours left.\n42\n": {"42", ""},
		"refused\n":                    {},
	} {
		if got, err := parseJob(out); got != want || (err != nil) != (want == job{}) {
			t.Errorf("%q gives %v and error %v, want %v", out, got, err, want)
		}
	}
}
