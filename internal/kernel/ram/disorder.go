package ram

import "slices"

// checkShare is the fewest bytes worth waking a worker to check.
const checkShare = 32 << 10

// FirstDisorderWide is Kind.FirstDisorder on all workers.
func FirstDisorderWide(k Kind, team *Team, b Batch, strict bool) int {
	cuts := CutShares(k, b, team.Shares(len(b), checkShare))
	found := make([]int, len(cuts)-1)
	team.Do(len(found), func(_, i int) {
		from := cuts[i]
		if i > 0 { // a share starts with the last element of the one before
			from -= len(k.Last(b[:from]))
		}
		if found[i] = from + k.FirstDisorder(b[from:cuts[i+1]], strict); found[i] == cuts[i+1] {
			found[i] = len(b)
		}
	})
	return slices.Min(found)
}
