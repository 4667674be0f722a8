package spec

import (
	"slices"
	"strings"
)

// familyEngines are the engines whose parameter group families are their name and a major version, as in mysql8.0.
var familyEngines = []string{"postgres", "mysql", "mariadb", "aurora-postgresql", "aurora-mysql"}

// instanceHasWrongFamily passes over a member of a cluster, whose own EngineVersion does not count.
func instanceHasWrongFamily(instance revision) bool {
	isMember := instance.get("DBClusterIdentifier") != nil
	return !isMember && hasWrongFamily(instance, "DBParameterGroupName", "AWS::RDS::DBParameterGroup")
}

func clusterHasWrongFamily(cluster revision) bool {
	return hasWrongFamily(cluster, "DBClusterParameterGroupName", "AWS::RDS::DBClusterParameterGroup")
}

// hasWrongFamily reports whether the parameter group in a property is for another major version than the database's.
func hasWrongFamily(database revision, property, groupType string) bool {
	group := database.get(property)
	family, isDefaultGroup := strings.CutPrefix(group.Str(), "default.")
	if !isDefaultGroup {
		family = database.target(group, groupType).get("Family").Str()
	}
	engineName := strings.ToLower(database.get("Engine").Str())
	majorText, isOfEngine := strings.CutPrefix(strings.ToLower(family), engineName)
	if !isOfEngine || !slices.Contains(familyEngines, engineName) {
		return false
	}
	major := versionNumbers(majorText)
	version := versionNumbers(database.get("EngineVersion").Str())
	shared := min(len(major), len(version))
	return !slices.Equal(major[:shared], version[:shared])
}
