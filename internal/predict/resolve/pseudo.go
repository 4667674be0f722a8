package resolve

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// The pseudo parameters that later stages read.
const (
	Region    = "AWS::Region"
	AccountID = "AWS::AccountId"
	StackName = "AWS::StackName"
	partition = "AWS::Partition"
)

// narrowPlaces says which texts can be a region, an account or a partition.
// So a mapping's other keys, such as "Default", are not taken for one.
func narrowPlaces(al *value.Algebra) {
	narrow := func(name string, can func(string) bool) {
		variable := al.Variable(value.NewUnknown(template.Pos{}, name))
		variable.Place = true
		variable.Wide = name != AccountID
		variable.Allows = can
	}
	narrow(Region, canBeRegion)
	narrow(AccountID, canBeAccount)
	narrow(partition, canBePartition)
}

// canBeRegion reports whether a text has three parts or more and ends in a number, as eu-west-1 does.
func canBeRegion(text string) bool {
	withoutNumber := strings.TrimRight(text, digits)
	endsInNumber := withoutNumber != text && strings.HasSuffix(withoutNumber, "-")
	return endsInNumber && strings.Count(text, "-") >= 2
}

func canBeAccount(text string) bool { return text != "" && strings.Trim(text, digits) == "" }

func canBePartition(text string) bool { return strings.HasPrefix(text, "aws") }

const digits = "0123456789"

func isPlace(v *value.Value) bool {
	return v.Kind() == value.Unknown && (v.Text == Region || v.Text == AccountID || v.Text == partition)
}

// textOrUnknown gives a pseudo parameter's text or, if that is empty, its symbol.
func textOrUnknown(name, text string) *value.Value {
	if text == "" {
		return value.NewUnknown(template.Pos{}, name)
	}
	return value.NewText(template.Pos{}, text)
}

// setPseudo gives the template's pseudo parameters their values.
func (t *Template) setPseudo(region, account *value.Value) {
	partitionName, urlSuffix := partitionOf(region.Str())
	t.Parameters[Region] = region
	t.Parameters[AccountID] = account
	t.Parameters[partition] = textOrUnknown(partition, partitionName)
	t.Parameters["AWS::URLSuffix"] = textOrUnknown("AWS::URLSuffix", urlSuffix)
	t.Parameters["AWS::NoValue"] = nil
	// A nested stack has its own value for each of these.
	for _, name := range []string{StackName, "AWS::StackId", "AWS::NotificationARNs"} {
		symbol := name
		if t.Owner != nil {
			symbol += " of " + t.Owner.ID
		}
		t.Parameters[name] = value.NewUnknown(template.Pos{}, symbol)
	}
}

// partitionOf gives a region's partition and URL suffix, or empty texts if they are not known.
func partitionOf(region string) (name, urlSuffix string) {
	switch {
	case strings.HasPrefix(region, "cn-"):
		return "aws-cn", "amazonaws.com.cn"
	case strings.HasPrefix(region, "us-gov-"):
		return "aws-us-gov", "amazonaws.com"
	case strings.Count(region, "-") == 2 && strings.IndexByte(region, '-') == 2: // This is the form of eu-west-1.
		return "aws", "amazonaws.com"
	}
	return "", ""
}
