"""The values that the papers print, uncorrected, with a note on each doubtful one."""
