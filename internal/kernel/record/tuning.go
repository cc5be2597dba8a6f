package record

const (
	// pieceBytes and pieceCount are what a sort aims for in the pieces that one
	// worker finishes: with their index, they stay in its L2 cache.
	pieceBytes = 256 << 10
	pieceCount = 6 << 10

	// maxPieces limits one split within a sort. Past it, pieces grow instead.
	maxPieces = 512

	// samplePerPiece keeps nearly all pieces within twice their aim.
	samplePerPiece = 12

	// fewElements are too few for a sample to split.
	fewElements = 4 * samplePerPiece

	// probes of probeBytes each tell the mean length of the elements of a load.
	probes, probeBytes = 64, 1 << 10

	// sampleShare is the least part of a sample worth waking a worker to fetch.
	sampleShare = 64

	// roomBytes is what a worker groups a row in, if that makes few enough rows.
	// With the row itself, it stays in the L2 cache.
	roomBytes = 384 << 10

	// tableCells is the size that a table of rows and subsets aims to stay under,
	// as it is on the heap.
	tableCells = 128 << 10

	// emitBytes is the size of the batches that Sort hands on, for each worker:
	// enough pieces that the last of a batch keeps the others waiting but little.
	emitBytes = 2 << 20

	// shareBytes is the least text worth waking a worker for.
	shareBytes = 32 << 10

	// shareOutAlone is the most shares for which one worker finds the boundaries,
	// at a cache miss each, sooner than it wakes the others.
	shareOutAlone = 32

	// sumShare is the least number of sizes worth waking a worker to add up.
	sumShare = 2 << 10

	// maxNodes bounds the heap of one classifier. Below those, it compares.
	maxNodes = 2048

	// loneDigits is how far a classifier follows a bound that no other shares
	// digits with. Few elements get that far, unless they are its ties.
	loneDigits = 3

	// shortRun is the longest run of an index that shares a pass with others.
	shortRun = 32

	// leastForRows is the shortest run that is worth a pass of its own by rows.
	leastForRows = 3

	// A run of probedRun elements is sorted by rows if those part partedProbes of
	// runProbes of its elements that tie in one digit, and leave up to tiedPerParted
	// times as many tied. Otherwise a pass by digits does as much, and is faster.
	probedRun, runProbes, partedProbes, tiedPerParted = 256, 48, 2, 4

	// rowSearchHalves is what a search by rows costs, in half levels of the trie.
	rowSearchHalves = 3

	// leastSkip is the fewest shared digits that cost more to derive than to find.
	leastSkip = 2

	// indexedRuns is the fewest runs of whole lines that an index merges faster than a tree.
	indexedRuns = 32

	// codedDigits is how many digits of a key a merge derives, unless it can skip
	// those that are shared. Elements that agree for longer are compared.
	codedDigits = 4

	// codedAhead is how many elements of all its runs a merge codes ahead of their
	// turn, which bounds its heap. It codes one at a time if a batch would have fewer
	// than leastAhead, or follow an element longer than longestAhead.
	codedAhead, leastAhead, longestAhead = 3 << 10, 3, 4 << 10

	// countFrom is the number of lines from which counting skips them faster than
	// finding each.
	countFrom = 32
)
