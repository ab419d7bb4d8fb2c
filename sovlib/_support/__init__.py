"""Plumbing: argument checks, compiling, threads, progress, memory and files. No physics."""
