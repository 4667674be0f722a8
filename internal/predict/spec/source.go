package spec

// Source says where a fact comes from.
type Source struct {
	// Document names it, in words that follow "from".
	Document string
	// Address is where to read it. It is empty if the page is not known.
	Address string
}
