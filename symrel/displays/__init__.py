"""A printed claim as a whole: its relations, their ranges, the names that it defines, its units and its remarks."""
