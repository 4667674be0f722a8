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

// narrowPlaces keeps a mapping's other keys from being taken for a region or an account.
func narrowPlaces(al *value.Algebra) {
	for name, can := range map[string]func(string) bool{
		Region: func(text string) bool {
			return strings.Count(text, "-") >= 2 && strings.HasSuffix(strings.TrimRight(text, digits), "-") && !strings.HasSuffix(text, "-")
		},
		AccountID: func(text string) bool { return text != "" && strings.Trim(text, digits) == "" },
		partition: func(text string) bool { return strings.HasPrefix(text, "aws") },
	} {
		variable := al.Variable(known(name, ""))
		variable.Place, variable.Wide, variable.Can = true, name != AccountID, can
	}
}

const digits = "0123456789"

func isPlace(v *value.Value) bool {
	return v.Kind() == value.Unknown && (v.Text == Region || v.Text == AccountID || v.Text == partition)
}

func known(name, text string) *value.Value {
	if text == "" {
		return value.NewUnknown(template.Pos{}, name)
	}
	return value.NewText(template.Pos{}, text)
}
func (t *Template) setPseudo(region, account *value.Value) {
	group, suffix := "", ""
	if name, ok := region.Known(); ok {
		switch {
		case strings.HasPrefix(name, "cn-"):
			group, suffix = "aws-cn", "amazonaws.com.cn"
		case strings.HasPrefix(name, "us-gov-"):
			group, suffix = "aws-us-gov", "amazonaws.com"
		case strings.Count(name, "-") == 2 && strings.IndexByte(name, '-') == 2:
			group, suffix = "aws", "amazonaws.com"
		}
	}
	t.Parameters[Region], t.Parameters[AccountID] = region, account
	t.Parameters[partition], t.Parameters["AWS::URLSuffix"] = known(partition, group), known("AWS::URLSuffix", suffix)
	t.Parameters["AWS::NoValue"] = nil
	for _, name := range []string{StackName, "AWS::StackId", "AWS::NotificationARNs"} {
		symbol := name
		if t.Owner != nil {
			symbol += " of " + t.Owner.ID
		}
		t.Parameters[name] = value.NewUnknown(template.Pos{}, symbol)
	}
}
