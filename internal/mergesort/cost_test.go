package mergesort

import (
	"testing"

	"emsort/internal/testkit/sorttest"
)

func TestPlansComeTrue(t *testing.T) { sorttest.CheckPlans(t, Sort, Cost) }
