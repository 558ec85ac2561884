package model

// A RangeQuery says which pairings count: those with an RSS of at most MaxRSS
// or, if NoiseSD is set, at most what Gaussian noise of that standard deviation
// leaves with probability Level.
type RangeQuery struct{ MaxRSS, NoiseSD, Level float64 }

// A Range encloses one least-squares coefficient over all pairings that count.
type Range struct {
	Response string `json:"response"`
	Column   string `json:"column"` // "(intercept)" for that
	// Lower and Upper are proven, whatever the status.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// These are the most extreme values of pairings that were found, or nil.
	AttainedLower *float64 `json:"attained_lower"`
	AttainedUpper *float64 `json:"attained_upper"`
}

// The statuses of Ranges, beside those of limits.
const (
	StatusComplete   Status = "complete"   // the ranges are as narrow as the search can make them
	StatusInfeasible Status = "infeasible" // proven: no pairing fits that well
)

// Ranges is the answer to a RangeQuery.
type Ranges struct {
	Version int    `json:"version"`
	Status  Status `json:"status"`
	// MaxRSS is the largest RSS of a pairing that counts.
	MaxRSS float64 `json:"max_rss"`
	// RSS is the least that was found.
	RSS float64 `json:"rss"`
	// Ranges goes response by response, with the intercept last. It is empty if no pairing counts.
	Ranges    []Range   `json:"ranges"`
	Nodes     int64     `json:"nodes"`
	Seconds   float64   `json:"seconds"`
	Warnings  []Warning `json:"warnings"`
	DependsOn []string  `json:"depends_on"`
}
