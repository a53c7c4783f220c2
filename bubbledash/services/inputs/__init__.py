"""The series that a method needs beside a dataset's prices."""
