"""YAML in, validated and frozen models out."""
