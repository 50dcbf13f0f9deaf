"""What is multiplied: neighbours, the node form, the trie and weights; and the explicit matrices."""
