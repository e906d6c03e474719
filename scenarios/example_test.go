package scenarios_test

import (
	"fmt"
	"log"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func ExampleLoad() {
	s, err := scenarios.Load("diffusion-area", "tools.litho.count=4")
	if err != nil {
		log.Fatal(err)
	}
	loads, _ := s.Loads()
	fmt.Printf("%s: %d tools, each %.0f%% loaded\n", s.Groups[0].Name, s.Groups[0].Count, 100*loads[0].Load)
	// Output: litho: 4 tools, each 52% loaded
}
