"""The generalized Hungarian method, in rounded arithmetic. Its answer is only a guess."""
