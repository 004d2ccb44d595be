"""Instances that mix relations, restrict the colors, or have a largest one."""
