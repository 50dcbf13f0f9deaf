"""The experiments of Lin, Chen and Zhang (WWW 2017), done again."""
