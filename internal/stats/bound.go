package stats

import "math"

// A Bound holds the only figures that come from a formula.
type Bound struct {
	// IOs and Transfers are the bound of the paper's section 4: what the worst
	// permutation of N unpacked keys costs any algorithm with this b.
	IOs       int64 `json:"ios"`
	Transfers int64 `json:"transfers"`
	// FloorIOs and FloorTransfers are the plain floor: read the input, write
	// the output, and take what memory cannot hold through temp space once.
	FloorIOs       int64 `json:"floor_ios"`
	FloorTransfers int64 `json:"floor_transfers"`
}

// LowerBound evaluates the counting argument for n elements, with m in memory,
// block in a block, and b moved by the mean I/O:
//
//	T ≥ ln(N! / B!^(N/B)) / ln(B·N·(2eM/b)^(2b)), and b·T transfers.
//
// The argument holds for 1 ≤ b ≤ B, so the b of packed blocks is capped at B.
func LowerBound(n, m, block, b float64) (ios, transfers int64) {
	block = max(block, 1)
	if n <= block {
		return 0, 0 // one block has only one distribution
	}
	b = min(max(b, 1), block)
	distributions := lnFactorial(n) - n/block*lnFactorial(block)
	perIO := math.Log(block*n) + 2*b*math.Log(2*math.E*max(m, b)/b)
	t := distributions / perIO
	return int64(math.Ceil(t)), int64(math.Ceil(b * t))
}

func lnFactorial(x float64) float64 {
	y, _ := math.Lgamma(x + 1)
	return y
}

// floor returns the plain floor for the data as this run held it: compressed,
// packed, counted or dropped. Of the N − M elements that memory cannot hold, it
// therefore charges only for as many as went through temp space, at the size
// that they had there. No run takes less.
func (r *Report) floor() (ios, transfers int64) {
	temp := r.TempIO
	excess := max(r.Keys-int64(r.elementsIn(r.MemoryBytes)), 0)
	spilled := min(excess, temp.ElementsWritten, temp.ElementsRead)
	inAndOut := min(r.IO.Transfers-temp.ElementsRead-temp.ElementsWritten, 2*r.Keys)

	// part returns the bytes that the spilled elements have of some traffic.
	part := func(bytes, elements int64) int64 {
		return int64(float64(bytes) * (float64(spilled) / float64(max(elements, 1))))
	}
	read := r.IO.BytesRead - temp.BytesRead + part(temp.BytesRead, temp.ElementsRead)
	written := r.IO.BytesWritten - temp.BytesWritten + part(temp.BytesWritten, temp.ElementsWritten)
	block := max(r.BlockBytes, 1)
	return (read+block-1)/block + (written+block-1)/block, inAndOut + 2*spilled
}
