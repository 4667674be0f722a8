package build

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// cacheFormat is part of each key, so that a release that builds in another way does not use old output.
const cacheFormat = "1"

// cacheAge is how long an entry is kept without being used.
const cacheAge = 30 * 24 * time.Hour

// DefaultCacheDir gives the gate's part of the user's cache folder, or "" if the user has none.
func DefaultCacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "cfn-gate", "builds")
}

// cacheEntry is the path of the file that keeps one generator's output for one commit. "" is no entry.
// The cache only saves time, so none of its faults is reported.
type cacheEntry string

func newCacheEntry(dir, commit string, key []string) cacheEntry {
	if dir == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(strings.Join(append([]string{cacheFormat, commit}, key...), "\x00")))
	return cacheEntry(filepath.Join(dir, hex.EncodeToString(sum[:])))
}

func (e cacheEntry) load() (output, bool) {
	file, err := os.Open(string(e))
	if err != nil {
		return nil, false
	}
	defer func() { _ = file.Close() }()
	var files output
	if err := json.NewDecoder(file).Decode(&files); err != nil {
		return nil, false
	}
	_ = os.Chtimes(string(e), time.Time{}, time.Now())
	return files, true
}

// save writes the entry under another name first, so that a second check never reads half of it.
func (e cacheEntry) save(files output) {
	dir := filepath.Dir(string(e))
	if e == "" || os.MkdirAll(dir, 0o700) != nil {
		return
	}
	removeOldEntries(dir)
	file, err := os.CreateTemp(dir, "new-")
	if err != nil {
		return
	}
	err = errors.Join(json.NewEncoder(file).Encode(files), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), string(e))
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
}

func removeOldEntries(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && time.Since(info.ModTime()) > cacheAge {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
