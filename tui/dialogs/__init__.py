"""What lies over the panes and takes the keys: prompts, menus, questions and pages of text."""
