"""Grading a class, behind `meshless-course grade`.

`classroom` hands each file that `submissions` finds to `marking`, and the marks to `reports`.
`marking` decides what to run, and `supervisor` runs it through nbval within limits. `plugin` lives
in that pytest process, and `kernel` beside the student's code.
"""
