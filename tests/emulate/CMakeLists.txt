# test_programs.sh compiles this in several ways. The target only tells the linters of it.
add_library(emulate_probe OBJECT EXCLUDE_FROM_ALL probe.c)
