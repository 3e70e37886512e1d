"""One module for each lesson, `lesson_NN.py`, whose `TASKS` lists its tasks."""
