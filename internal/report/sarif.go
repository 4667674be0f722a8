package report

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

// These types are the part of SARIF 2.1.0 that is written.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver struct {
				Name    string      `json:"name"`
				Version string      `json:"version,omitempty"`
				Rules   []sarifRule `json:"rules"`
			} `json:"driver"`
		} `json:"tool"`
		ColumnKind  string            `json:"columnKind"`
		Invocations []sarifInvocation `json:"invocations"`
		Results     []sarifResult     `json:"results"`
	}
	sarifRule struct {
		ID      string    `json:"id"`
		Short   sarifText `json:"shortDescription"`
		Full    sarifText `json:"fullDescription"`
		Help    sarifText `json:"help"`
		Default struct {
			Level string `json:"level"`
		} `json:"defaultConfiguration"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifInvocation struct {
		Successful    bool                `json:"executionSuccessful"`
		Notifications []sarifNotification `json:"toolExecutionNotifications,omitempty"`
	}
	sarifNotification struct {
		Level   string    `json:"level"`
		Message sarifText `json:"message"`
	}
	sarifResult struct {
		RuleID       string             `json:"ruleId"`
		RuleIndex    int                `json:"ruleIndex"`
		Level        string             `json:"level"`
		Message      sarifText          `json:"message"`
		Locations    []sarifLocation    `json:"locations"`
		Fingerprints map[string]string  `json:"partialFingerprints"`
		Suppressions []sarifSuppression `json:"suppressions,omitempty"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				Line   int `json:"startLine"`
				Column int `json:"startColumn,omitempty"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifSuppression struct {
		Kind          string `json:"kind"`
		Justification string `json:"justification"`
	}
)

func sarifLevel(severity judge.Severity) string {
	if severity == judge.Notice {
		return "note"
	}
	return string(severity)
}

// sarifMessage keeps brackets from making a link, which they do in SARIF's plain text.
func sarifMessage(text string) sarifText {
	return sarifText{strings.NewReplacer("[", `\[`, "]", `\]`).Replace(text)}
}

func (v View) sarif() sarifLog {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Invocations: []sarifInvocation{{Successful: v.Err == nil}}, Results: []sarifResult{}}
	run.Tool.Driver.Name, run.Tool.Driver.Version = "cfn-gate", v.Release
	for _, r := range rules.All {
		rule := sarifRule{ID: r.Name, Short: sarifText{r.Summary}, Full: sarifText{r.Reason}, Help: sarifText{strings.Join(r.Remedies, "\n")}}
		rule.Default.Level = sarifLevel(r.Severity)
		run.Tool.Driver.Rules = append(run.Tool.Driver.Rules, rule)
	}
	for _, fault := range v.Faults() {
		run.Invocations[0].Notifications = append(run.Invocations[0].Notifications, sarifNotification{"error", sarifMessage(fault.Error())})
	}
	for _, stack := range v.Stacks {
		seen := map[string]int{}
		for _, f := range stack.Findings {
			// No line or wording goes into a fingerprint, so it outlasts edits around the finding.
			identity := stack.Name + "\x00" + f.Rule + "\x00" + f.LogicalID
			sum := sha256.Sum256([]byte(identity))
			seen[identity]++
			fingerprint := fmt.Sprintf("%s:%d", hex.EncodeToString(sum[:16]), seen[identity])
			result := sarifResult{
				RuleID: f.Rule, RuleIndex: slices.Index(rules.Names(), f.Rule), Level: sarifLevel(f.Severity), Message: sarifMessage(f.Message),
				Locations: make([]sarifLocation, 1),
				// GitHub's code scanning reads only the second key.
				Fingerprints: map[string]string{"cfnGate/v1": fingerprint, "primaryLocationLineHash": fingerprint},
			}
			place := &result.Locations[0].Physical
			address := url.URL{Path: f.File}
			if path.IsAbs(f.File) {
				address.Scheme = "file"
			}
			place.Artifact.URI, place.Region.Line, place.Region.Column = address.String(), f.Line, f.Column
			if f.Accepted != "" {
				result.Suppressions = []sarifSuppression{{"external", f.Accepted}}
			}
			run.Results = append(run.Results, result)
		}
	}
	return sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}}
}
