"""Plans that use momentum, hands, jumps or point feet."""
