"""From a tree to text that reads back: plain, LaTeX, or laid out for a terminal."""
