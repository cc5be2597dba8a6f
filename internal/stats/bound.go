package stats

import "math"

// A Bound holds the only figures that come from a formula.
type Bound struct {
	// IOs and Transfers are the bound of the paper's section 4: what the worst
	// permutation of N unpacked keys costs any algorithm with this b.
	IOs       int64 `json:"ios"`
	Transfers int64 `json:"transfers"`
	// FloorIOs and FloorTransfers are the plain floor: read N and write N,
	// twice when N is more than M.
	FloorIOs       int64 `json:"floor_ios"`
	FloorTransfers int64 `json:"floor_transfers"`
}

// LowerBound evaluates the counting argument for n elements, with m in memory,
// block in a block, and b moved by the mean I/O:
//
//	T ≥ ln(N! / B!^(N/B)) / ln(B·N·(2eM/b)^(2b)), and b·T transfers.
//
// The argument holds for 1 ≤ b ≤ B, so the b of packed blocks is capped at B.
func LowerBound(n, m, block, b float64) Bound {
	if n < 1 {
		return Bound{}
	}
	block = max(block, 1)
	passes := 2.0
	if n > m {
		passes = 4
	}
	bound := Bound{FloorIOs: int64(passes * math.Ceil(n/block)), FloorTransfers: int64(passes * n)}
	if n <= block {
		return bound // one block has only one distribution
	}
	b = min(max(b, 1), block)
	lnFactorial := func(x float64) float64 {
		y, _ := math.Lgamma(x + 1)
		return y
	}
	distributions := lnFactorial(n) - n/block*lnFactorial(block)
	perIO := math.Log(block*n) + 2*b*math.Log(2*math.E*max(m, b)/b)
	t := distributions / perIO
	bound.IOs, bound.Transfers = int64(math.Ceil(t)), int64(math.Ceil(b*t))
	return bound
}
