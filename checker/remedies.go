package checker

import (
	"encoding/json"
	"strings"
)

// Remedies is a list of text, which marshals to a JSON list. The zero value is the empty list.
// It is not a slice, so that a [Finding] can be compared with == and be the key of a map.
type Remedies struct {
	// joined has the remedies, each followed by endOfRemedy.
	joined string
}

// endOfRemedy cannot be part of a remedy, since it is not valid UTF-8.
const endOfRemedy = "\xff"

// NewRemedies makes a list of remedies.
func NewRemedies(remedies ...string) Remedies {
	var joined strings.Builder
	for _, remedy := range remedies {
		joined.WriteString(strings.ToValidUTF8(remedy, "\uFFFD"))
		joined.WriteString(endOfRemedy)
	}
	return Remedies{joined: joined.String()}
}

// List gives the remedies in the order of the message. It is never nil.
func (r Remedies) List() []string {
	pieces := strings.Split(r.joined, endOfRemedy)
	return pieces[:len(pieces)-1]
}

// MarshalJSON writes the remedies as a list.
func (r Remedies) MarshalJSON() ([]byte, error) {
	return json.Marshal(r.List())
}

// UnmarshalJSON reads a list of text.
func (r *Remedies) UnmarshalJSON(data []byte) error {
	var remedies []string
	if err := json.Unmarshal(data, &remedies); err != nil {
		return err
	}
	*r = NewRemedies(remedies...)
	return nil
}
