"""Pictures of original pages. Child processes draw them, since a decoder may hang or crash."""
