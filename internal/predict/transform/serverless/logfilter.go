package serverless

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

var (
	withoutLineBreaks = strings.NewReplacer("\r\n", "", "\n", "")
	withoutEscapes    = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\'`, `'`)
)

// expandLogFilters generates a subscription filter for each cloudwatchLog event, and a permission for each function.
func (s *service) expandLogFilters(events []*event) {
	for _, group := range eventsByFunction(events) {
		first := group[0]
		f := first.function
		permissionID := f.stem + "LambdaPermissionLogsSubscriptionFilterCloudWatchLog"
		var logGroups []*node
		for i, e := range group {
			logGroup := s.requireSetting(e, "logGroup")
			if logGroup == nil {
				return
			}
			logGroup = replacedText(logGroup, withoutLineBreaks)
			logGroups = append(logGroups, logGroup)
			id := f.stem + "LogsSubscriptionFilterCloudWatchLog" + strconv.Itoa(i+1)
			s.add(id, "AWS::Logs::SubscriptionFilter", e.Object(
				field("LogGroupName", logGroup),
				field("FilterPattern", logFilterPattern(cmp.Or(e.settings.Get("filter"), e.Text("")))),
				field("DestinationArn", f.target(e.At)),
			), e.afterAlias(permissionID))
		}
		a := first.At
		s.allowInvocation(first, permissionID, "",
			field("Principal", a.Join(a.Text("logs."), a.Ref("AWS::Region"), a.Text(".amazonaws.com"))),
			field("SourceArn", localArn(a, "logs", a.Text("log-group:"), coveringPattern(logGroups), a.Text(":*"))),
		)
	}
}

// logFilterPattern puts a filter on one line, and undoes its escapes if one comes before the first quotation mark.
func logFilterPattern(filter *node) *node {
	filter = replacedText(filter, withoutLineBreaks)
	beforeQuote, _, hasQuote := strings.Cut(spell(filter), `"`)
	if hasQuote && strings.Contains(beforeQuote, `\`) {
		return replacedText(filter, withoutEscapes)
	}
	return filter
}

// replacedText makes replacements in the known parts of a text.
func replacedText(n *node, replacer *strings.Replacer) *node {
	parts := pieces(n)
	for i, piece := range parts {
		if piece.Is(template.Scalar) {
			parts[i] = at(n).Text(replacer.Replace(piece.Text))
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return concat(at(n), parts...)
}

// coveringPattern gives the only name, or else the start that all the names share and a wildcard.
func coveringPattern(names []*node) *node {
	shared := names[0]
	for _, name := range names[1:] {
		shared = sharedStart(shared, name)
	}
	if len(names) == 1 || strings.HasSuffix(spell(shared), "*") {
		return shared
	}
	return concat(at(shared), shared, at(shared).Text("*"))
}

// sharedStart gives the start that two texts are known to share.
func sharedStart(first, second *node) *node {
	a := at(first)
	left := pieces(concat(a, first))
	right := pieces(concat(a, second))
	var shared []*node
	for i := range min(len(left), len(right)) {
		if template.Equal(left[i], right[i]) {
			shared = append(shared, left[i])
			continue
		}
		x := left[i].Str()
		y := right[i].Str()
		length := 0
		for length < min(len(x), len(y)) && x[length] == y[length] {
			length++
		}
		shared = append(shared, a.Text(x[:length]))
		break
	}
	return concat(a, shared...)
}
