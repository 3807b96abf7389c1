package labfile

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
)

// IsOwnExport reports whether sliprig exported a file, going by its first
// heading, or for a workbook by its stated creator.
func IsOwnExport(path string) bool {
	if book, err := zip.OpenReader(path); err == nil {
		defer book.Close()
		properties := firstBytes(book.Open("docProps/core.xml"))
		return bytes.Contains(properties, []byte("<dc:creator>"+workbookCreator+"<"))
	}
	head := firstBytes(os.Open(path))
	return bytes.HasPrefix(head, []byte("time_s,")) || bytes.HasPrefix(head, []byte("run,specimen,"))
}

// firstBytes reads the start of a file that has just been opened, and closes it.
func firstBytes(file io.ReadCloser, opening error) []byte {
	const enough = 4096
	if opening != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, enough)) // what cannot be read is no export
	return head
}
