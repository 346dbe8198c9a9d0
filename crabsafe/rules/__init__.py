"""The management plan: control rule, ABC, status and confidentiality."""
