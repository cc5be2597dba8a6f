package distsort

import (
	"testing"

	"emsort/internal/sorttest"
)

func TestPlansComeTrue(t *testing.T) { sorttest.CheckPlans(t, Sort, Plan) }
