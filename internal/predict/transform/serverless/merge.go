package serverless

import "github.com/cfn-gate/cfn-gate/internal/predict/transform/build"

// merged gives the template: what was generated, under what the author wrote.
func (s *service) merged() *node {
	resources := build.Overlay(s.Object(s.resources.fields...), s.authored.Get("Resources").Entries()...)
	return build.Without(s.authored, Section).With("Resources", resources)
}
