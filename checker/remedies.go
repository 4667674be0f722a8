package checker

import "encoding/json"

// Remedies is a list of text, which marshals to a JSON list. Read it with [Remedies.List], and make one with
// [NewRemedies]. The zero value is the empty list.
//
// It is kept as the text of that JSON list, and not as a slice, so that a [Finding] can be compared with == and be
// the key of a map.
type Remedies string

// NewRemedies makes a list of remedies.
func NewRemedies(remedies ...string) Remedies {
	if len(remedies) == 0 {
		return ""
	}
	// Strings always marshal.
	list, _ := json.Marshal(remedies) //nolint:errchkjson // A list of strings always encodes.
	return Remedies(list)
}

// List gives the remedies in the order of the message. It is never nil.
func (r Remedies) List() []string {
	var remedies []string
	err := json.Unmarshal([]byte(r), &remedies)
	if err != nil || remedies == nil {
		return []string{}
	}
	return remedies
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
