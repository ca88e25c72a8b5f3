package host

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"mvm/lang"
)

// ReplaceFile gives a file new contents all at once, so that a crash leaves either the old or the new.
func ReplaceFile(path string, data []byte) error {
	if err := replace(path, data); err != nil {
		return fmt.Errorf("cannot write %s: %s", path, lang.Reason(err))
	}
	return nil
}

func replace(path string, data []byte) error {
	mode := os.FileMode(0o644)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		// Renaming would get round a file's own write protection.
		existing, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		info, err := existing.Stat()
		existing.Close()
		if err != nil || !info.Mode().IsRegular() {
			return cmp.Or(err, os.ErrInvalid)
		}
		path, mode = target, info.Mode().Perm()
	}
	temporary, err := os.CreateTemp(filepath.Dir(path), ".mvm-*")
	if err != nil {
		return err
	}
	defer os.Remove(temporary.Name())
	_, err = temporary.Write(data)
	if err := cmp.Or(err, temporary.Sync(), temporary.Close(), os.Chmod(temporary.Name(), mode)); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), path)
}
