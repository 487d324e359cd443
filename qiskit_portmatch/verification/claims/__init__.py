"""`verify=True`: checks what each of our own steps claims."""
