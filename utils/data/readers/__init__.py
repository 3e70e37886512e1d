"""The steps of `data.read`, in the order in which a file passes through them.

`files` lists and numbers the files. `text` decodes one and finds its table, `programs` adds what
each program's header says, and `arrays` stands in for both on .npz and .mat. `columns` decides
what each column holds, `lattice` whether the points form a grid, and `assemble` builds the field.
"""
