"""Walking to a kicking pose behind a ball: the task, its policies, and their training."""
