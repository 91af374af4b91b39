"""The kinds of slip, each as the edits that would undo it."""
