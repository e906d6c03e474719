package scenarios

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// maxProblems is how many mistakes, or warnings, are listed for one scenario.
const maxProblems = 100

// InputError reports mistakes in a scenario or in an override of it.
type InputError struct {
	// Problems has one line for each mistake: the place, the field, what is
	// wrong and how to mend it.
	Problems []string
}

func (e *InputError) Error() string {
	if len(e.Problems) == 1 {
		return e.Problems[0]
	}
	return "the scenario has several mistakes:\n  " + strings.Join(e.Problems, "\n  ")
}

// inputError turns whatever stopped a reader into an InputError.
func inputError(err error) *InputError {
	if input, ok := errors.AsType[*InputError](err); ok {
		return input
	}
	problems, ok := errors.AsType[document.Problems](err)
	if !ok {
		problems = document.Problems{{Message: err.Error()}}
	}
	input := &InputError{}
	for _, problem := range problems[:min(len(problems), maxProblems)] {
		input.Problems = append(input.Problems, problem.String())
	}
	if len(problems) > maxProblems {
		input.Problems = append(input.Problems, fmt.Sprintf("only the first %d mistakes are listed", maxProblems))
	}
	return input
}
